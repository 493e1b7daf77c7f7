/* Finds what a mistyped word was meant to be. */
#pragma once

struct suggestion {
    const char *typed;
    const char *best; /* NULL until a candidate is close enough */
    int distance;
};

/* Offers `candidate`, judged by how close its part `compared` is to the typed word. */
void suggestion_consider(struct suggestion *suggestion, const char *candidate,
                         const char *compared);
