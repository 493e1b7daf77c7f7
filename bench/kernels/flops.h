/* Counts the arithmetic that a function really executes, with no hardware counters. */
#pragma once

/* Each lane of an addition, subtraction, product, division or root is one flop, and of a fused
 * multiply-add two. Comparisons, minima and moves are none. NaN on a CPU other than x86-64. */
double flops_of(void (*function)(void *context), void *context);
