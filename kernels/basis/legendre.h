/* The 1D basis and its quadrature, as constants that the compiler can fold into the transforms.
 *
 * phi_i = sqrt(2 i + 1) P_i on [-1, 1], so that the mean of phi_i phi_j is 1 if i = j, else 0.
 * Quadrature weights give means: they sum to 1. */
#pragma once

enum {
    MAX_ORDER = 6,
    MAX_GAUSS_POINTS = MAX_ORDER + 2, /* projections and error norms use two extra points */
};

#define ROOT_3 1.7320508075688772
#define ROOT_5 2.23606797749979
#define ROOT_7 2.6457513110645907
#define ROOT_11 3.3166247903554

/* phi_0(x) ... phi_5(x), as an initialiser. */
#define LEGENDRE_VALUES(x)                                                                         \
    {                                                                                              \
        1.0, (x)*ROOT_3, (1.5 * (x) * (x)-0.5) * ROOT_5, (2.5 * (x) * (x)-1.5) * (x)*ROOT_7,       \
            ((4.375 * (x) * (x)-3.75) * (x) * (x) + 0.375) * 3.0,                                  \
            ((7.875 * (x) * (x)-8.75) * (x) * (x) + 1.875) * (x)*ROOT_11                           \
    }

/* phi_i(1), which is also the largest |phi_i|. */
static const double LEGENDRE_AT_ONE[MAX_ORDER] = LEGENDRE_VALUES(1.0);

struct gauss_point {
    double node, weight;
    double phi[MAX_ORDER];
};

#define GAUSS_POINT(node, weight)                                                                  \
    {                                                                                              \
        node, weight, LEGENDRE_VALUES(node)                                                        \
    }

/* GAUSS_POINTS[n] holds the n-point rule's nodes x >= 0, outermost first. The others mirror them.
 */
static const struct gauss_point GAUSS_POINTS[MAX_GAUSS_POINTS + 1][MAX_GAUSS_POINTS / 2] = {
    [1] = {GAUSS_POINT(0.0, 1.0)},
    [2] = {GAUSS_POINT(0.5773502691896257, 0.5)},
    [3] = {GAUSS_POINT(0.7745966692414834, 0.2777777777777778),
           GAUSS_POINT(0.0, 0.4444444444444444)},
    [4] = {GAUSS_POINT(0.8611363115940526, 0.17392742256872692),
           GAUSS_POINT(0.33998104358485626, 0.32607257743127305)},
    [5] = {GAUSS_POINT(0.906179845938664, 0.11846344252809454),
           GAUSS_POINT(0.5384693101056831, 0.23931433524968324),
           GAUSS_POINT(0.0, 0.28444444444444444)},
    [6] = {GAUSS_POINT(0.932469514203152, 0.08566224618958518),
           GAUSS_POINT(0.6612093864662645, 0.1803807865240693),
           GAUSS_POINT(0.2386191860831969, 0.23395696728634552)},
    [7] = {GAUSS_POINT(0.9491079123427585, 0.06474248308443485),
           GAUSS_POINT(0.7415311855993945, 0.13985269574463832),
           GAUSS_POINT(0.4058451513773972, 0.19091502525255946),
           GAUSS_POINT(0.0, 0.2089795918367347)},
    [8] = {GAUSS_POINT(0.9602898564975363, 0.05061426814518813),
           GAUSS_POINT(0.7966664774136267, 0.11119051722668724),
           GAUSS_POINT(0.525532409916329, 0.15685332293894363),
           GAUSS_POINT(0.1834346424956498, 0.181341891689181)},
};

/* Point q of the n-point rule, counted from -1 upwards. */
static inline struct gauss_point gauss_point(int n, int q)
{
    if (2 * q >= n - 1)
        return GAUSS_POINTS[n][n - 1 - q];
    const struct gauss_point mirror = GAUSS_POINTS[n][q];
    return (struct gauss_point)GAUSS_POINT(-mirror.node, mirror.weight);
}

/* The mean of phi_i' phi_j. */
static inline double legendre_derivative(int i, int j)
{
    return j < i && (i - j) % 2 == 1 ? LEGENDRE_AT_ONE[i] * LEGENDRE_AT_ONE[j] : 0.0;
}

/* Modes are numbered by total degree, so a lower order is a prefix of a higher one and mode
 * 1 + axis is the slope along that axis. Degrees beyond `dimensions` must be 0. */
static inline int mode_index(int dimensions, int i, int j, int k)
{
    const int total = i + j + k;
    if (dimensions <= 1)
        return total;
    if (dimensions == 2)
        return total * (total + 1) / 2 + j;
    return total * (total + 1) * (total + 2) / 6 + (j + k) * (j + k + 1) / 2 + k;
}

/* The number of modes of total degree below `order`. */
#define MODE_COUNT(dimensions, order)                                                              \
    ((dimensions) == 0   ? 1                                                                       \
     : (dimensions) == 1 ? (order)                                                                 \
     : (dimensions) == 2 ? (order) * ((order) + 1) / 2                                             \
                         : (order) * ((order) + 1) * ((order) + 2) / 6)
