//! Asking for a secret at the terminal, whose echo comes back even if a signal ends the command.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::sync::{Mutex, Once, PoisonError};
use std::{io, thread};

use fdgs::visible;
use fdgs::zeroize::Zeroizing;
use nix::sys::signal::{SigSet, SigmaskHow, Signal, raise};
use nix::sys::termios::{SetArg, Termios, tcdrain, tcgetattr, tcsetattr};

/// The terminal and its usual settings, while a prompt is up.
static PROMPT: Mutex<Option<(File, Termios)>> = Mutex::new(None);

/// The signals by which a user or a supervisor ends a command.
fn ending_signals() -> SigSet {
    [Signal::SIGHUP, Signal::SIGINT, Signal::SIGQUIT, Signal::SIGTERM].into_iter().collect()
}

/// Runs `work` with the ending signals blocked in this thread, and for good in any that it starts.
/// Threads that outlive a prompt must start so, or one of them would take a signal first.
pub fn holding_signals<T>(work: impl FnOnce() -> T) -> T {
    let usual = ending_signals().thread_swap_mask(SigmaskHow::SIG_BLOCK);
    let done = work();
    // Setting a mask fails only for a wrong argument.
    _ = usual.and_then(|usual| usual.thread_set_mask());
    done
}

/// A line that is typed without echo.
pub fn ask(prompt: &str) -> io::Result<Zeroizing<String>> {
    static WATCH: Once = Once::new();
    let terminal = File::open("/dev/tty")?;
    // A job in the background stops here until the terminal is its own, and can still be ended.
    tcdrain(terminal.as_raw_fd())?;
    let usual = tcgetattr(terminal.as_raw_fd())?;
    let set_prompt = |prompt| *PROMPT.lock().unwrap_or_else(PoisonError::into_inner) = prompt;
    holding_signals(|| {
        let mut watcher = Ok(());
        WATCH.call_once(|| watcher = thread::Builder::new().spawn(watch).map(drop));
        watcher?;
        set_prompt(Some((terminal, usual)));
        let line = rpassword::prompt_password(visible(prompt));
        set_prompt(None);
        line.map(Zeroizing::new)
    })
}

/// Lets each ending signal take its course, with the terminal as it was before the prompt.
fn watch() -> nix::Result<()> {
    loop {
        let signal = ending_signals().wait()?;
        let prompt = PROMPT.lock().unwrap_or_else(PoisonError::into_inner);
        let silent = prompt.as_ref().and_then(|(terminal, usual)| {
            let silent = tcgetattr(terminal.as_raw_fd()).ok()?;
            tcsetattr(terminal.as_raw_fd(), SetArg::TCSANOW, usual).ok()?;
            Some((terminal, silent))
        });
        ending_signals().thread_unblock()?;
        raise(signal)?;
        // The signal is ignored, as under `nohup`, so the prompt goes on.
        ending_signals().thread_block()?;
        if let Some((terminal, silent)) = silent {
            _ = tcsetattr(terminal.as_raw_fd(), SetArg::TCSANOW, &silent);
        }
    }
}
