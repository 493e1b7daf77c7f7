/* The time loop that `run` and `resume` share. Collective. */
#pragma once

#include "src/app/run/run.h"
#include "src/io/outputs.h"

/* Start from {0}. It must not move. */
struct simulation {
    struct config config;
    struct run run;
    struct outputs outputs;
};

struct subject simulation_subject(struct simulation *simulation);

/* Sets up the initial state of `config`, claims the directory, and evolves. */
bool simulation_start(struct simulation *simulation, struct error *error);

bool simulation_is_finished(const struct solution *solution);

/* Steps until the end, a failure or a request to stop. Then saves the state and the summary. */
bool simulation_evolve(struct simulation *simulation, struct error *error);

/* Leaves it as {0}. */
void simulation_clear(struct simulation *simulation);
