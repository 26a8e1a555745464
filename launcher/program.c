/* Starts the program, and stands in for it where the launcher has to outlive it. */
#include "program.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "failure.h"

#define SIGNAL_STATUS_BASE 128

void program_become(char *const *program)
{
    execvp(program[0], program);
    fail(errno == ENOENT ? STATUS_NOT_FOUND : STATUS_CANNOT_RUN, "cannot run %s: %s.", program[0], strerror(errno));
}

/* The terminal sends these to the program too. */
static bool is_from_terminal(const siginfo_t *info)
{
    return info->si_code == SI_KERNEL &&
           (info->si_signo == SIGINT || info->si_signo == SIGQUIT || info->si_signo == SIGWINCH);
}

static int pass_signals_on(pid_t child, const sigset_t *signals)
{
    for (;;) {
        siginfo_t info;
        int status;

        if (sigwaitinfo(signals, &info) < 0 || is_from_terminal(&info))
            continue;
        if (info.si_signo != SIGCHLD)
            kill(child, info.si_signo);
        else if (waitpid(child, &status, WNOHANG) == child)
            return status;
    }
}

int program_supervise(char *const *program)
{
    const struct sigaction by_default = {.sa_handler = SIG_DFL};
    struct sigaction inherited_action;
    sigset_t signals, inherited_mask;
    pid_t launcher = getpid();

    /* Job control must stop the launcher along with the program. */
    sigfillset(&signals);
    sigdelset(&signals, SIGTSTP);
    sigdelset(&signals, SIGTTIN);
    sigdelset(&signals, SIGTTOU);
    sigprocmask(SIG_BLOCK, &signals, &inherited_mask);
    /* Were it ignored, there would be no status to wait for. */
    sigaction(SIGCHLD, &by_default, &inherited_action);

    pid_t child = fork();

    if (child < 0)
        fail(STATUS_LAUNCHER_FAILED, "cannot start a process: %s.", strerror(errno));
    if (child > 0)
        return pass_signals_on(child, &signals);

    /* That is how SIGKILL is passed on. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != launcher)
        _exit(STATUS_LAUNCHER_FAILED);
    sigaction(SIGCHLD, &inherited_action, NULL);
    sigprocmask(SIG_SETMASK, &inherited_mask, NULL);
    program_become(program);
}

void program_end_likewise(int wait_status)
{
    if (WIFEXITED(wait_status))
        exit(WEXITSTATUS(wait_status));

    int number = WTERMSIG(wait_status);
    sigset_t only;

    /* A core file of the launcher could replace the program's. */
    prctl(PR_SET_DUMPABLE, 0);
    (void)signal(number, SIG_DFL);
    sigemptyset(&only);
    sigaddset(&only, number);
    sigprocmask(SIG_UNBLOCK, &only, NULL);
    (void)raise(number);
    /* The first process of a container does not die of its own signal. */
    exit(SIGNAL_STATUS_BASE + number);
}
