/* Between the mass coordinates of a cell or a face and those of its halves along `axes` axes. Each
 * part takes a share in proportion to its mass, one axis after another (Knothe and Rosenblatt's
 * map), so a uniform distribution stays uniform. Bit a of a part's number is its half along axis a.
 */
#pragma once

/* Gives the part that holds a place, and makes the place that within the part. */
int shares_split(int axes, const double *masses, double *place);

void shares_join(int axes, const double *masses, int part, double *place);
