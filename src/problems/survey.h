/* A first look at the initial state, before there is a mesh. */
#pragma once

#include "src/problems/problem.h"

enum { SURVEY_SAMPLES = 729 };

/* Collective. Each sample is set on one rank, and zero on the others. */
struct survey survey_of_samples(struct lodestone_gas samples[SURVEY_SAMPLES]);

/* Collective, and the same on any ranks. */
struct survey survey_initial_state(const struct setup *setup);

/* Of a field that the equations leave out, and of a flow that single precision would lose. */
void survey_warn(const struct scheme *scheme, const struct survey *survey);
