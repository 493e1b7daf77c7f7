/* Tells how much of the dissipation was numerical, and warns if that was most of it. */
#pragma once

#include "src/output/history.h"

/* Collective. */
void dissipation_report(struct subject subject);
