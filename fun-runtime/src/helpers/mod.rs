//! The functions that generated code calls through the context. The ABI says what each takes and gives.
//!
//! None may panic, and none may reach the global allocator except through `Context::suspend` or a callback.

mod output;
mod strings;

use crate::abi::{Field, Helper, Trap};
use crate::callback;
use crate::context::Context;
use crate::switch::switch;
use strings::{concatenate, float_to_string, integer_to_string, new_string, substring, text};

pub type Function = unsafe extern "C" fn(&Context, u64, u64, u64) -> u64;

pub const TABLE: [Function; Helper::ALL.len()] = {
    let mut table = [function(Helper::Prepare); Helper::ALL.len()];
    let mut index = 0;
    while index < table.len() {
        table[Helper::ALL[index] as usize] = function(Helper::ALL[index]);
        index += 1;
    }
    table
};

/// Defines `function`, with one C function for each helper that stays on its stack.
macro_rules! helpers {
    ($($helper:ident($context:pat, $a:pat, $b:pat, $c:pat) => $body:expr,)*) => {
        #[allow(non_snake_case)]
        const fn function(helper: Helper) -> Function {
            $(unsafe extern "C" fn $helper($context: &Context, $a: u64, $b: u64, $c: u64) -> u64 { $body })*
            match helper {
                $(Helper::$helper => $helper,)*
                Helper::CallExtern => switch::<callback::CallExtern>,
                Helper::CallClosure => switch::<callback::CallClosure>,
            }
        }
    };
}

helpers! {
    Prepare(context, need, _, _) => {
        context.prepare(need as usize).map_or_else(|| context.fail(Trap::StackOverflow), |()| 1)
    },
    GrowStack(context, pointer, _, _) => {
        context.grow_stack(pointer as usize).map_or_else(|| context.fail(Trap::StackOverflow), |()| 1)
    },
    Refill(context, words, _, _) => refill(context, words as usize),
    AllocateLarge(context, words, counted, _) => allocate_large(context, words, counted),
    FreeLarge(context, cell, _, _) => {
        // SAFETY: generated code frees a large cell once, when its count reaches 0.
        unsafe { callback::free_large(context, cell) };
        0
    },
    PrintInt(context, integer, newline, _) => output::print(context, &integer.cast_signed(), newline != 0),
    PrintString(context, string, newline, _) => {
        // SAFETY: generated code keeps the strings that it passes alive until the helper returns.
        output::print(context, &unsafe { text(string) }, newline != 0)
    },
    Concatenate(context, left, right, is_last_use) => {
        // SAFETY: as for `PrintString`, and the ABI says when a use is the last.
        unsafe { concatenate(context, left, right, is_last_use != 0) }
    },
    Substring(context, string, from, to) => {
        // SAFETY: as for `PrintString`.
        unsafe { substring(context, string, from, to) }
    },
    CompareStrings(_, left, right, _) => {
        // SAFETY: as for `PrintString`.
        (unsafe { text(left).cmp(text(right)) } as i64).cast_unsigned()
    },
    IntToString(context, integer, _, _) => integer_to_string(context, integer.cast_signed()),
    FloatToString(context, bits, _, _) => float_to_string(context, f64::from_bits(bits)),
    CharToString(context, code, _, _) => match char::from_u32(code as u32) {
        Some(character) => new_string(context, character.encode_utf8(&mut [0; 4])),
        None => context.fail(Trap::IndexOutOfBounds),
    },
    FloatRemainder(_, x, y, _) => (f64::from_bits(x) % f64::from_bits(y)).to_bits(),
    Sine(_, x, _, _) => f64::from_bits(x).sin().to_bits(),
    Cosine(_, x, _, _) => f64::from_bits(x).cos().to_bits(),
    Exponential(_, x, _, _) => f64::from_bits(x).exp().to_bits(),
    Logarithm(_, x, _, _) => f64::from_bits(x).ln().to_bits(),
    Power(_, x, y, _) => f64::from_bits(x).powf(f64::from_bits(y)).to_bits(),
    IsCallActive(context, number, _, _) => u64::from(context.is_call_active(number)),
}

fn refill(context: &Context, words: usize) -> u64 {
    match context.with_heap(|heap, lists| heap.refill(words, lists)) {
        Some(run) => {
            context.field(Field::RunEnd).set(run.end as u64);
            run.start as u64
        }
        None => context.fail(Trap::OutOfMemory),
    }
}

fn allocate_large(context: &Context, words: u64, counted: u64) -> u64 {
    match context.with_heap(|heap, lists| heap.allocate_large(words, counted, lists)) {
        Some(cell) => cell as u64,
        None => context.fail(Trap::OutOfMemory),
    }
}
