#include "bench/kernels/flops.h"

#include <math.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <ucontext.h>

#ifdef __x86_64__

enum {
    TRAP_FLAG = 0x100,
    MAP_0F = 1,
    MAP_0F38 = 2,
    PREFIX_NONE = 0,
    PREFIX_66 = 1,
    PREFIX_F3 = 2,
    PREFIX_F2 = 3
};

enum { ESTIMATE_ROOT = 0x4e, FLOPS_TO_REFINE_ROOT = 10, FLOPS_TO_REFINE_SINGLE_ROOT = 6 };

struct instruction {
    int map, prefix;
    int lanes; /* of doubles */
    int opcode;
    bool is_wide; /* the bit W, which in the second map means doubles */
};

/* From its EVEX, VEX or SSE encoding. Any other instruction has map 0. */
static struct instruction decode(const uint8_t *code)
{
    if (code[0] == 0x62)
        return (struct instruction){code[1] & 7, code[2] & 3, 2 << (code[3] >> 5 & 3), code[4],
                                    code[2] >> 7};
    if (code[0] == 0xc4)
        return (struct instruction){code[1] & 31, code[2] & 3, 2 << (code[2] >> 2 & 1), code[3],
                                    code[2] >> 7};
    if (code[0] == 0xc5)
        return (struct instruction){MAP_0F, code[1] & 3, 2 << (code[1] >> 2 & 1), code[2], false};
    const int prefix = code[0] == 0x66   ? PREFIX_66
                       : code[0] == 0xf3 ? PREFIX_F3
                       : code[0] == 0xf2 ? PREFIX_F2
                                         : PREFIX_NONE;
    const uint8_t *escape = code + (prefix != PREFIX_NONE);
    escape += escape[0] >> 4 == 4; /* past a REX prefix */
    return (struct instruction){escape[0] == 0x0f ? MAP_0F : 0, prefix, 2, escape[1], false};
}

static int flops_of_instruction(struct instruction i)
{
    static const uint8_t arithmetic[] = {0x51, 0x58, 0x59, 0x5c, 0x5e};
    if (i.map == MAP_0F && memchr(arithmetic, i.opcode, sizeof arithmetic))
        return i.prefix == PREFIX_66 ? i.lanes : i.prefix == PREFIX_NONE ? 2 * i.lanes : 1;
    const int lanes = i.is_wide ? i.lanes : 2 * i.lanes;
    if (i.map == MAP_0F38 && i.opcode == ESTIMATE_ROOT) /* with its refinement, it counts as one */
        return (1 - (i.is_wide ? FLOPS_TO_REFINE_ROOT : FLOPS_TO_REFINE_SINGLE_ROOT)) * lanes;
    const bool is_fused = i.map == MAP_0F38 && i.opcode >= 0x98 && i.opcode <= 0xbf && i.opcode & 8;
    return is_fused ? 2 * (i.opcode & 1 ? 1 : lanes) : 0;
}

static volatile int64_t counted;
static volatile sig_atomic_t is_counting;

/* With the trap flag set, the CPU comes here before every instruction. */
static void on_trap(int number, siginfo_t *info, void *context)
{
    (void)number, (void)info;
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    registers[REG_EFL] = (registers[REG_EFL] & ~TRAP_FLAG) | (is_counting ? TRAP_FLAG : 0);
    if (is_counting) /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
        counted += flops_of_instruction(decode((const uint8_t *)registers[REG_RIP]));
}

double flops_of(void (*function)(void *context), void *context)
{
    struct sigaction before;
    sigaction(SIGTRAP, &(struct sigaction){.sa_sigaction = on_trap, .sa_flags = SA_SIGINFO},
              &before);
    counted = 0;
    is_counting = true;
    raise(SIGTRAP);
    function(context);
    is_counting = false;
    sigaction(SIGTRAP, &before, NULL);
    return (double)counted;
}

#else

double flops_of(void (*function)(void *context), void *context)
{
    (void)function, (void)context;
    return NAN;
}

#endif
