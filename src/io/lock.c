#include "io/lock.h"

#include "base/error.h"
#include "io/files.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

/* It is never removed: two runs could otherwise lock two files of this name. */
static const char lock_name[] = ".lock";

static crksph_status refuse(const char *directory)
{
    return crk_fail(CRKSPH_BAD_INPUT, "another run is using %s; stop it, or choose another directory",
                    directory);
}

crksph_status crk_lock_directory(crk_lock *lock, const char *directory)
{
    if (lock->held) {
        return CRKSPH_OK;
    }
    crk_path path;
    CRK_TRY(crk_join_path(&path, directory, lock_name));
    const int descriptor = open(path.text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0) {
        return crk_cannot_write(path.text);
    }
    /* This kind of lock also keeps apart two runs in one process. Some cluster file systems have no locks,
       and a run there goes without. */
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (fcntl(descriptor, F_OFD_SETLK, &whole) != 0 && (errno == EAGAIN || errno == EACCES)) {
        (void)close(descriptor);
        return refuse(directory);
    }
    *lock = (crk_lock){true, descriptor};
    return CRKSPH_OK;
}

crksph_status crk_check_unlocked(const char *directory)
{
    crk_path path;
    CRK_TRY(crk_join_path(&path, directory, lock_name));
    const int descriptor = open(path.text, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return CRKSPH_OK;
    }
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    const bool locked = fcntl(descriptor, F_OFD_GETLK, &whole) == 0 && whole.l_type != F_UNLCK;
    (void)close(descriptor);
    return locked ? refuse(directory) : CRKSPH_OK;
}

void crk_unlock(crk_lock *lock)
{
    if (lock->held) {
        (void)close(lock->descriptor);
        lock->held = false;
    }
}
