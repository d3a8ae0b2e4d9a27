//! A stack on which passes may recurse as deep as a program nests.

use std::sync::Mutex;
use std::thread;

const LARGEST_STACK: usize = 1 << 30;
const SMALLEST_STACK: usize = 16 << 20;
/// What the stack must leave of a limited address space. The C library wants half of it for a new thread's heap.
const LEAST_HEAP: usize = 256 << 20;
const THREAD_NAME: &str = "fun-compiler";

/// Runs `work` on a thread with a large stack, whose pages are only taken as they are used.
/// Deep trees must be dropped inside `work` too. On such a thread it starts no other.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if thread::current().name() == Some(THREAD_NAME) {
        return work();
    }
    let work = Mutex::new(Some(work));
    let run = || {
        let work = work.lock().ok().and_then(|mut work| work.take());
        work.expect("the work is started once")()
    };
    let mut bytes = LARGEST_STACK;
    while bytes >= SMALLEST_STACK && !has_room(bytes + LEAST_HEAP) {
        bytes /= 2;
    }
    while bytes >= SMALLEST_STACK {
        let outcome = thread::scope(|scope| {
            let builder = thread::Builder::new().name(THREAD_NAME.into()).stack_size(bytes);
            builder.spawn_scoped(scope, run).map(|thread| thread.join())
        });
        match outcome {
            Ok(Ok(result)) => return result,
            Ok(Err(panic)) => std::panic::resume_unwind(panic),
            Err(_) => bytes /= 2,
        }
    }
    // The system gives us no thread, so the caller's stack has to do.
    run()
}

fn has_room(bytes: usize) -> bool {
    std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes).is_ok()
}

/// Owns a deep tree, and drops it on a large stack wherever the owner is dropped.
#[derive(Debug)]
pub struct Deep<T: Send>(Option<T>);

impl<T: Send> Deep<T> {
    pub fn new(tree: T) -> Self {
        Self(Some(tree))
    }
}

impl<T: Send> std::ops::Deref for Deep<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("the tree is there until it is dropped")
    }
}

impl<T: Send> Drop for Deep<T> {
    fn drop(&mut self) {
        let tree = self.0.take();
        on_large_stack(move || drop(tree));
    }
}
