/* Parsing these takes half of the time to compile src. Each file still includes what it uses. */
#include <hdf5.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
