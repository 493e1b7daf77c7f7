/* PDFs and joint histograms of the Gauss points, on fixed bins. */
#pragma once

#include "src/dg/solution.h"
#include "src/params/statistics.h"

struct shares {
    double volume, mass;
};

struct histogram {
    struct listed fields;
    int axes;
    int64_t bins; /* along each axis, without the two outer ones */
    struct span span[2];
    int64_t first, count; /* of its shares, x fastest */
};

struct histograms {
    int count;
    struct histogram item[2 * MAX_LISTED];
    struct shares *shares; /* the caller frees them */
};

/* Collective. Those of statistics.pdfs, and then those of statistics.joint. */
struct histograms histograms_measure(struct solution *solution);
