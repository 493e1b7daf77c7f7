/* A state from an .athdf file of Athena++ or Lodestone. A thread holds only a few tiles of it. */
#pragma once

#include "src/problems/problem.h"
#include "src/util/files/h5.h"

struct athdf_state;

bool athdf_state_is_in(hid_t file);

/* Sets the setup's texels. The file must stay open. Close the result even after a failure. */
struct athdf_state *athdf_state_open(struct setup *setup, hid_t file, struct error *error);
void athdf_state_close(struct athdf_state *state);

/* Any thread may call these. The level is that of the file's cell at x. */
struct lodestone_gas athdf_state_at(struct athdf_state *state, const double x[3]);
int athdf_state_level(const struct athdf_state *state, const double x[3]);
