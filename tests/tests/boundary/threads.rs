//! Handles that are alive when their thread ends.

use fun_runtime::live_bytes;
use std::cell::RefCell;
use std::sync::mpsc::{Sender, channel};

fun_runtime::fun! {
    data Numbers { Numbers(all: List[i64], name: String) }
    pub def numbers(n: i64): Numbers { Numbers(range(0, n), to_string(n)) }
    pub def sum(n: Numbers): i64 { n.case { Numbers(all, _) => fold(|sum, x| sum + x, 0, all) } }
}

/// Uses its handles in its destructor, and reports their sums and what is left.
struct Holder(Vec<Numbers>, Sender<(Vec<i64>, usize)>);

impl Drop for Holder {
    fn drop(&mut self) {
        let mut sums: Vec<_> = self.0.iter().cloned().map(sum).collect();
        sums.push(sum(self.0.pop().unwrap()));
        self.0.clear();
        sums.push(sum(numbers(3)));
        self.1.send((sums, live_bytes())).unwrap();
    }
}

thread_local! {
    static HOLDER: RefCell<Option<Holder>> = const { RefCell::new(None) };
}

#[test]
fn a_handle_works_in_a_thread_locals_destructor() {
    // Destructors run in the order of first use or its reverse, so in one of these the runtime's runs first.
    for is_holder_first in [true, false] {
        let (sender, receiver) = channel();
        let thread = std::thread::spawn(move || {
            if is_holder_first {
                HOLDER.take();
            }
            let handles = vec![numbers(1000), numbers(5)];
            HOLDER.set(Some(Holder(handles, sender)));
        });
        thread.join().unwrap();
        assert_eq!(receiver.recv(), Ok((vec![499_500, 10, 10, 3], 0)));
    }
}
