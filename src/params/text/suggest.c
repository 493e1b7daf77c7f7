#include "src/params/text/suggest.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_WORD = 63 };

static int least(int a, int b)
{
    return a < b ? a : b;
}

/* Insertions, deletions, changes and swaps of neighbours each count one. */
static int edit_distance(const char *a, int length_a, const char *b, int length_b)
{
    int cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (int i = 0; i <= length_a; i++)
        for (int j = 0; j <= length_b; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const int differs = tolower((unsigned char)a[i - 1]) != b[j - 1];
            cost[i][j] =
                least(cost[i - 1][j - 1] + differs, 1 + least(cost[i - 1][j], cost[i][j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[length_a][length_b];
}

void suggestion_consider(struct suggestion *suggestion, const char *candidate, const char *compared)
{
    const int typed = (int)strnlen(suggestion->typed, LONGEST_WORD);
    const int distance =
        edit_distance(suggestion->typed, typed, compared, (int)strnlen(compared, LONGEST_WORD));
    if (distance <= least(1 + typed / 4, 3) &&
        (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}
