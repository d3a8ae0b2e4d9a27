//! Handles to codata and functions, and labels and lazy values that outlive their calls.

use crate::{kind, leak_free, panic_message};
use fun_runtime::{ErrorKind, Function};
use std::cell::Cell;

fun_runtime::fun! {
    /// An endless sequence.
    codata Stream[A] {
        /// The first element.
        head: A,
        tail: Stream[A],
    }
    codata Account { share(ways: i64): i64, match(prefix: String): Option[String], visit(f: fn(i64) -> bool): bool }
    data Exit { Exit(to: cns i64) }
    data Way { Way(to: cns Option[Way]) }
    data Memo { Memo(value: Lazy[i64], divisor: Ref[i64]) }

    pub def from(n: i64): Stream[i64] { new { head => n, tail => from(n + 1) } }
    pub def names(s: Stream[i64]): Stream[String] { new { head => to_string(s.head), tail => names(s.tail) } }
    pub def account(total: i64): Account {
        new { share(ways) => total / ways, match(prefix) => Some(prefix + to_string(total)), visit(f) => f(total) }
    }
    pub def adder(n: i64): fn(i64) -> i64 { |x| x + n }
    pub def divider(): fn(i64, String) -> fn(i64) -> String { |n, unit| |d| to_string(n / d) + unit }
    pub def twice(): fn(fn(i64) -> i64) -> fn(i64) -> i64 { |f| |x| f(f(x)) }

    pub def escape(): Option[Way] { label out { Some(Way(out)) } }
    pub def jump(way: Way): i64 { way.case { Way(to) => goto to (None) } }
    pub def jump_across(f: fn(Exit) -> i64): i64 { label out { 1 + f(Exit(out)) } }
    pub def leave(way: Exit): i64 { way.case { Exit(to) => goto to (10) } }
    pub def leave_after(f: fn(Exit) -> Exit): i64 { label out { 1 + leave(f(Exit(out))) } }

    pub def memo(f: fn() -> i64): Memo { let divisor = ref(0); Memo(lazy { f() / get(divisor) }, divisor) }
    pub def read(memo: Memo, d: i64): i64 { memo.case { Memo(value, divisor) => set(divisor, d); force(value) } }
}

mod other {
    fun_runtime::fun! {
        pub def dividing(n: i64): fn(i64) -> i64 { |d| n / d }
    }
}

#[test]
fn each_destructor_is_a_method() {
    leak_free(|| {
        let numbers = from(5);
        assert_eq!((numbers.tail().tail().head(), numbers.head()), (7, 5));
        assert_eq!(names(numbers.clone()).tail().head(), "6");
        let account = account(12);
        assert_eq!(account.try_share(4), Ok(3));
        assert_eq!(kind(account.try_share(0)), Some(ErrorKind::DivisionByZero));
        assert!(panic_message(|| account.share(0)).starts_with("division by zero"));
        assert_eq!(account.r#match("£"), Some("£12".to_owned()));
        assert!(account.visit(|total| total == 12));
    });
}

#[test]
fn a_function_comes_out_as_a_handle() {
    leak_free(|| {
        let add: Function<fn(i64) -> i64> = adder(5_000_000_000);
        assert_eq!(add.clone().call(5_000_000_000), 10_000_000_000);
        let share = divider().call(12, "kg");
        assert_eq!(share.call(4), "3kg");
        assert_eq!(kind(share.try_call(0)), Some(ErrorKind::DivisionByZero));
    });
}

#[test]
fn a_function_goes_back_in_wherever_it_came_from() {
    leak_free(|| {
        assert_eq!(twice().call(adder(2)).call(1), 5);
        assert_eq!(twice().call(|x: i64| x * 3).call(1), 9);
        let foreign = twice().call(other::dividing(12));
        assert_eq!(foreign.call(5), 6);
        assert_eq!(kind(foreign.try_call(13)), Some(ErrorKind::DivisionByZero));
    });
}

#[test]
fn a_jump_to_a_call_that_has_returned_is_a_trap() {
    leak_free(|| assert_eq!(kind(try_jump(escape().unwrap())), Some(ErrorKind::StaleLabel)));
}

#[test]
fn a_jump_across_a_callback_is_a_trap_but_one_after_it_is_not() {
    leak_free(|| {
        assert_eq!(jump_across(|exit| i64::from(kind(try_leave(exit)) == Some(ErrorKind::StaleLabel))), 2);
        assert_eq!(leave_after(|exit| (adder(1).call(1) == 2).then_some(exit).unwrap()), 10);
    });
}

#[test]
fn a_lazy_value_that_trapped_can_be_forced_again() {
    leak_free(|| {
        let memo = memo(|| 12);
        assert_eq!(kind(try_read(memo.clone(), 0)), Some(ErrorKind::DivisionByZero));
        assert_eq!([read(memo.clone(), 4), read(memo, 0)], [3, 3]);
    });
}

#[test]
fn a_lazy_value_that_waits_for_a_callback_is_still_running() {
    leak_free(|| {
        let slot = std::rc::Rc::new(Cell::new(None));
        let inner = slot.clone();
        let memo =
            memo(move || i64::from(kind(try_read(inner.take().unwrap(), 1)) == Some(ErrorKind::LazyCycle)));
        slot.set(Some(memo.clone()));
        assert_eq!(read(memo, 1), 1);
    });
}
