//! Names the seed on which the compiler hangs or aborts. Neither can be caught, so either ends the run.

use std::cell::Cell;
use std::io::{Cursor, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

/// A warning comes early, because a pass that loops may take all the memory, and then nothing can be said.
const WARNING: Duration = Duration::from_secs(10);
const LIMIT: Duration = Duration::from_secs(300);

thread_local!(static SEED: Cell<Option<u64>> = const { Cell::new(None) });

/// Watches the thread that made it.
pub struct Watch(Sender<Option<u64>>);

impl Watch {
    pub fn start() -> Self {
        // SAFETY: the handler reads a constant thread-local, formats on its stack and calls `write`.
        unsafe { libc::signal(libc::SIGABRT, report_abort as *const () as libc::sighandler_t) };
        let (sender, receiver) = channel();
        std::thread::spawn(move || {
            if let Some(seed) = hung_seed(&receiver, WARNING, LIMIT) {
                eprintln!("error: seed {seed}: the compiler hangs");
                std::process::exit(1);
            }
        });
        Self(sender)
    }

    /// Does `work` on the program with this seed.
    pub fn over<T>(&self, seed: u64, work: impl FnOnce() -> T) -> T {
        let announce = |seed| {
            SEED.set(seed);
            self.0.send(seed).expect("the watcher runs until it is dropped");
        };
        announce(Some(seed));
        let result = work();
        announce(None);
        result
    }
}

/// The first seed after which there is no news in time.
fn hung_seed(news: &Receiver<Option<u64>>, warning: Duration, limit: Duration) -> Option<u64> {
    let mut current = None;
    loop {
        current = match (news.recv_timeout(warning), current) {
            (Ok(next), _) => next,
            (Err(RecvTimeoutError::Disconnected), _) => return None,
            (Err(RecvTimeoutError::Timeout), None) => None,
            (Err(RecvTimeoutError::Timeout), Some(seed)) => {
                eprintln!("warning: seed {seed} has been in the compiler for {warning:?}");
                match news.recv_timeout(limit) {
                    Err(RecvTimeoutError::Timeout) => return Some(seed),
                    next => next.ok()?,
                }
            }
        };
    }
}

/// Rust aborts on the thread whose stack overflows or whose allocation fails, and goes on aborting after this.
extern "C" fn report_abort(_: libc::c_int) {
    let Some(seed) = SEED.get() else { return };
    let mut message = Cursor::new([0; 64]);
    let _ = writeln!(message, "error: seed {seed}: the compiler aborts");
    // SAFETY: that many bytes of the buffer are written.
    unsafe {
        libc::write(libc::STDERR_FILENO, message.get_ref().as_ptr().cast(), message.position() as usize)
    };
}

#[cfg(test)]
mod tests {
    use super::{Duration, channel, hung_seed};

    #[test]
    fn the_seed_that_does_not_finish_is_named() {
        let (sender, receiver) = channel();
        [Some(1), None, Some(2)].into_iter().for_each(|news| sender.send(news).unwrap());
        assert_eq!(hung_seed(&receiver, Duration::ZERO, Duration::ZERO), Some(2));
        [Some(3), None].into_iter().for_each(|news| sender.send(news).unwrap());
        drop(sender);
        assert_eq!(hung_seed(&receiver, Duration::ZERO, Duration::ZERO), None);
    }
}
