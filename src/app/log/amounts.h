/* Sizes and durations, as people read them. Each returns its text. */
#pragma once

enum { SHORT_TEXT = 32 };

const char *format_bytes(double bytes, char text[SHORT_TEXT]);
const char *format_duration(double seconds, char text[SHORT_TEXT]);
