/* Preloaded, this counts the bytes that the executable itself allocates, and not its libraries. It
 * prints their peak and their sum at the end. */
#include <errno.h>
#include <link.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* NOLINTBEGIN(bugprone-reserved-identifier): glibc's own allocator */
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *memory, size_t size);
void *__libc_memalign(size_t alignment, size_t size);
void __libc_free(void *memory);
/* NOLINTEND(bugprone-reserved-identifier) */

enum { MOST_BLOCKS = 1 << 14 };

static struct {
    void *memory;
    size_t size;
} blocks[MOST_BLOCKS];
static size_t count, held, peak, sum;
static uintptr_t code_start, code_end;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* The executable is the first object. */
static int find_code(struct dl_phdr_info *object, size_t size, void *unused)
{
    (void)size, (void)unused;
    for (int n = 0; n < object->dlpi_phnum; n++)
        if (object->dlpi_phdr[n].p_type == PT_LOAD && object->dlpi_phdr[n].p_flags & PF_X) {
            code_start = object->dlpi_addr + object->dlpi_phdr[n].p_vaddr;
            code_end = code_start + object->dlpi_phdr[n].p_memsz;
        }
    return 1;
}

__attribute__((constructor)) static void start(void)
{
    dl_iterate_phdr(find_code, NULL);
}

static void forget(const void *memory)
{
    pthread_mutex_lock(&lock);
    for (size_t n = count; memory && n-- > 0;)
        if (blocks[n].memory == memory) {
            held -= blocks[n].size;
            blocks[n] = blocks[--count];
            break;
        }
    pthread_mutex_unlock(&lock);
}

static void *note(void *memory, size_t size, const void *caller)
{
    if (!memory || (uintptr_t)caller < code_start || (uintptr_t)caller >= code_end)
        return memory;
    pthread_mutex_lock(&lock);
    if (count == MOST_BLOCKS)
        abort();
    blocks[count].memory = memory;
    blocks[count++].size = size;
    held += size;
    sum += size;
    peak = held > peak ? held : peak;
    pthread_mutex_unlock(&lock);
    return memory;
}

void *calloc(size_t nmemb, size_t size)
{
    return note(__libc_calloc(nmemb, size), nmemb * size, __builtin_return_address(0));
}

void *realloc(void *ptr, size_t size)
{
    forget(ptr);
    return note(__libc_realloc(ptr, size), size, __builtin_return_address(0));
}

/* The compiler turns some calls of realloc into this. */
void *malloc(size_t size)
{
    return note(__libc_realloc(NULL, size), size, __builtin_return_address(0));
}

int posix_memalign(void **memptr, size_t alignment, size_t size)
{
    *memptr = note(__libc_memalign(alignment, size), size, __builtin_return_address(0));
    return *memptr ? 0 : ENOMEM;
}

void free(void *ptr)
{
    forget(ptr);
    __libc_free(ptr);
}

/* The launcher, which is preloaded too, is not counted. */
__attribute__((destructor)) static void print_counts(void)
{
    if (getenv("PMI_RANK") || getenv("OMPI_COMM_WORLD_RANK"))
        printf("heap: peak %zu, sum %zu\n", peak, sum);
}
