/* A first look at the initial state, before there is a mesh. */
#pragma once

#include "src/problems/problem.h"

enum { SURVEY_SAMPLES = 729 };

/* Collective. Each sample is set on one rank, and zero on the others. */
struct survey survey_of_samples(struct lodestone_gas samples[SURVEY_SAMPLES]);

/* Collective, and the same on any ranks. */
struct survey survey_initial_state(const struct setup *setup);

/* Refuses values outside the range of single precision. Warns of a flow that it would blur, and of
 * a field that the equations leave out. */
bool survey_judge(const struct scheme *scheme, const struct survey *survey, struct error *error);
