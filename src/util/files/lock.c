/* The system's lock is exact, but some file systems have none, and some have one for each node. So
 * the file also names its holder, who touches it every few seconds. */
#include "src/util/files/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>

#include "src/util/abort.h"
#include "src/util/files/files.h"
#include "src/util/text.h"

enum { PULSE_SECONDS = 3, DEAD_SECONDS = 30 };

/* False if the last holder deleted the file after it was opened here. */
static bool is_still_there(int file, const char *path)
{
    struct stat opened, named;
    return fstat(file, &opened) == 0 && stat(path, &named) == 0 && opened.st_ino == named.st_ino;
}

/* NFS shows the present time of a file only when it is opened. */
static time_t last_pulse(const char *path)
{
    struct stat status = {0};
    const int file = open(path, O_RDONLY);
    if (file >= 0) {
        fstat(file, &status);
        close(file);
    }
    return status.st_mtime;
}

static bool has_pulse(const char *path)
{
    const time_t first = last_pulse(path);
    for (int waited = 0; waited < DEAD_SECONDS && time(NULL) < first + DEAD_SECONDS; waited++) {
        sleep(1);
        if (last_pulse(path) > first)
            return true;
    }
    return false;
}

/* Of a file that was there already, and that the system has not refused. */
static bool has_living_holder(const char *path, const char *host, bool is_locked)
{
    char *line = files_read_start(path, 300), *its_host = NULL;
    const pid_t process = (pid_t)strtol(line, &its_host, 10);
    const bool is_here = process > 0 && *its_host == ' ' && strcmp(its_host + 1, host) == 0;
    free(line);
    if (is_here ? is_locked || (kill(process, 0) != 0 && errno == ESRCH) : is_locked && !process)
        return false;
    return has_pulse(path);
}

/* It ends when the other end of the pipe is closed. */
static void *keep_pulse(void *argument)
{
    const struct lock *lock = argument;
    while (poll(&(struct pollfd){.fd = lock->pipe[0]}, 1, 1000 * PULSE_SECONDS) <= 0)
        futimens(lock->file, NULL);
    return NULL;
}

static void hold(struct lock *lock, const char *host)
{
    dprintf(lock->file, "%ld %s", (long)getpid(), host);
    fsync(lock->file);
    if (pipe2(lock->pipe, O_CLOEXEC) != 0 ||
        pthread_create(&lock->pulse, NULL, keep_pulse, lock) != 0)
        abort_run("cannot start a thread");
}

/* Only the process that creates the file holds it. A dead holder's file is deleted first. */
bool lock_take(struct lock *lock, const char *directory, struct error *error)
{
    struct utsname system = {0};
    uname(&system);
    char *path = text_format("%s/.lodestone_lock", directory);
    while (!lock->path && !failed(error)) {
        int file = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        const bool is_new = file >= 0, is_old = !is_new && errno == EEXIST;
        file = is_old ? open(path, O_RDWR | O_CLOEXEC) : file;
        if (file < 0) {
            if (!is_old || errno != ENOENT || files_exist(path))
                fail_on_file(error, "write to the directory", directory);
            continue;
        }
        const struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
        const bool is_locked = fcntl(file, F_OFD_SETLK, &whole) == 0;
        if ((!is_locked && (errno == EAGAIN || errno == EACCES)) ||
            (is_old && has_living_holder(path, system.nodename, is_locked))) {
            fail(error, STATUS_BAD_INPUT,
                 "another run is writing to %s; stop it first, or choose another output.directory",
                 directory);
        } else if (is_new && is_still_there(file, path)) {
            *lock = (struct lock){.file = file, .path = path};
            hold(lock, system.nodename);
            return true;
        } else if (is_still_there(file, path) && unlink(path) != 0) {
            fail_on_file(error, "delete", path);
        }
        close(file);
    }
    free(path);
    return !failed(error);
}

void lock_release(struct lock *lock)
{
    if (!lock->path)
        return;
    close(lock->pipe[1]);
    pthread_join(lock->pulse, NULL);
    close(lock->pipe[0]);
    if (is_still_there(lock->file, lock->path))
        unlink(lock->path);
    close(lock->file);
    free(lock->path);
    *lock = (struct lock){0};
}
