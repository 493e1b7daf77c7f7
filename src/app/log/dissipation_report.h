/* Ends the log with how much of each dissipation was numerical, and the effective Re and Rm. */
#pragma once

#include "src/diagnostics/budget.h"

void dissipation_report(const struct balance *balance);
