//! What a thread's generated code and its runtime share.

use crate::abi::Field;
use std::cell::Cell;

thread_local! {
    // With a constant value and no destructor, its address costs no test and is good for the thread's whole life.
    static CONTEXT: Context = const { Context { fields: [const { Cell::new(0) }; Field::ALL.len()] } };
}

/// The first argument of every export and every helper.
#[repr(C)]
pub struct Context {
    fields: [Cell<u64>; Field::ALL.len()],
}

impl Context {
    #[inline(always)]
    pub(crate) fn current<'thread>() -> &'thread Self {
        // SAFETY: the context is never dropped, and a reference to it cannot leave its thread.
        unsafe { &*CONTEXT.with(std::ptr::from_ref) }
    }

    #[inline(always)]
    pub(crate) fn field(&self, field: Field) -> &Cell<u64> {
        &self.fields[field as usize]
    }

    pub(crate) fn tidy(&self) {}
}
