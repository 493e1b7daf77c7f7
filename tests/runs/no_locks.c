/* Preloaded, it makes every file system one that has no locks. */
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <unistd.h>

int fcntl64(int fd, int cmd, ...)
{
    va_list arguments;
    va_start(arguments, cmd);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (cmd != F_OFD_SETLK)
        return (int)syscall(SYS_fcntl, fd, cmd, argument);
    errno = ENOSYS;
    return -1;
}
