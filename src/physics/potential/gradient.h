/* Projects gravity.potential and its gradient onto one cell. It is interpolated at one degree more
 * than the gas has, so that the force is of the scheme's order. */
#pragma once

#include "src/dg/domain.h"

enum { MAX_GRADIENT_SIZE = (1 + MAX_DIMENSIONS) * MAX_MODES };

/* It has points only along the axes that the potential depends on. */
struct gradient_rule {
    const struct setup *setup;
    unsigned axes;
    int points, size;                 /* the second counts the numbers of a result */
    double (*offset)[MAX_DIMENSIONS]; /* from the centre, in cell sizes */
    double *shares;                   /* [point][number] */
};

void gradient_rule_init(struct gradient_rule *rule, const struct setup *setup);
void gradient_rule_free(struct gradient_rule *rule);

/* Gives the modes of the potential, and then of dx times the acceleration along each of the rule's
 * axes. If the potential is not finite, it gives zeros and false. */
bool gradient_project(const struct gradient_rule *rule, struct leaf leaf, double time,
                      double *result);

/* Puts such a result into one lane of a pattern; see struct acceleration. */
void gradient_put(const struct gradient_rule *rule, const struct domain *domain,
                  const double *result, int lane, struct stored *pattern);
