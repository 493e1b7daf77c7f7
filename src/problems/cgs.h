/* Constants of nature and of astronomy, in cgs. The parsec and the solar mass are the IAU's of
 * 2015, and the year is Julian. */
#pragma once

#define CGS_PARSEC 3.0856775814913674e18
#define CGS_AU 1.495978707e13
#define CGS_KILOMETRE 1e5
#define CGS_YEAR 3.15576e7
#define CGS_MEGAYEAR 3.15576e13
#define CGS_SOLAR_MASS 1.988409870698051e33
#define CGS_HYDROGEN_MASS 1.6735575e-24
#define CGS_BOLTZMANN 1.380649e-16

/* 1e-6 / sqrt(4 pi), since the magnetic pressure is B^2 / 2 here. */
#define CGS_MICROGAUSS 2.8209479177387814e-7
