//! Tests that play the part of generated code: they know the context only by its offsets.

use crate::abi::{CELL_WORDS, FREE_LISTS_OFFSET, Field, HELPERS_OFFSET, Helper, Trap, WORD};
use crate::context::Context;
use crate::heap::HeapFault;
use crate::helpers::Function;
use crate::{heap_limit, limits, live_bytes, set_heap_limit, set_stack_limit};

const MIB: usize = 1 << 20;

fn on_new_thread(test: impl FnOnce() + Send + 'static) {
    std::thread::spawn(test).join().unwrap();
}

fn word_at(offset: usize) -> *mut u64 {
    (std::ptr::from_ref(Context::current()) as usize + offset) as *mut u64
}

fn load(address: *mut u64) -> u64 {
    // SAFETY: the tests load only what the ABI lets generated code load.
    unsafe { *address }
}

fn store(address: *mut u64, word: u64) {
    // SAFETY: the tests store only where the ABI lets generated code store.
    unsafe { *address = word }
}

fn field(field: Field) -> u64 {
    load(word_at(field as usize * WORD))
}

fn helper(helper: Helper, a: u64, b: u64, c: u64) -> u64 {
    // SAFETY: the table is at this offset, and the tests pass what each helper expects.
    unsafe {
        (*word_at(HELPERS_OFFSET + helper as usize * WORD).cast::<Function>())(Context::current(), a, b, c)
    }
}

fn take_trap() -> u64 {
    Context::current().field(Field::Trap).take()
}

/// A cell whose second word is `next`.
fn allocate(words: usize, next: u64) -> Option<u64> {
    let list = word_at(FREE_LISTS_OFFSET + words * WORD);
    if load(list) == 0 {
        let start = Some(helper(Helper::Refill, words as u64, 0, 0)).filter(|&start| start != 0)?;
        for cell in (start as usize..field(Field::RunEnd) as usize).step_by(words * WORD).rev() {
            free(words, cell as u64);
        }
    }
    let cell = load(list);
    store(list, load(cell as *mut u64));
    store(cell as *mut u64, 1 | (words as u64) << (8 * CELL_WORDS));
    store(link(cell), next);
    Some(cell)
}

fn link(cell: u64) -> *mut u64 {
    (cell as usize + WORD) as *mut u64
}

fn free(words: usize, cell: u64) {
    let list = word_at(FREE_LISTS_OFFSET + words * WORD);
    store(cell as *mut u64, load(list));
    store(list, cell);
}

/// A chain of cells, of `bytes` in all or as many as the heap gives, and its size.
fn build(words: usize, bytes: usize) -> (u64, usize) {
    let (mut chain, mut size) = (0, 0);
    while size < bytes
        && let Some(cell) = allocate(words, chain)
    {
        (chain, size) = (cell, size + words * WORD);
    }
    (chain, size)
}

fn release(words: usize, (mut chain, mut size): (u64, usize)) {
    while chain != 0 {
        assert_eq!(load(chain as *mut u64) >> (8 * CELL_WORDS), words as u64, "a live cell was overwritten");
        free(words, chain);
        (chain, size) = (load(link(chain)), size - words * WORD);
    }
    assert_eq!(size, 0);
}

fn mapped() -> usize {
    Context::current().with_heap(|heap, _| heap.mapped())
}

/// Reads and frees a string.
fn take_string(cell: u64) -> String {
    assert_eq!(load(cell as *mut u64), 1);
    // SAFETY: the bytes follow the header and the length.
    let bytes =
        unsafe { std::slice::from_raw_parts((cell + 16) as *const u8, load(link(cell)) as usize) }.to_vec();
    helper(Helper::FreeLarge, cell, 0, 0);
    String::from_utf8(bytes).unwrap()
}

#[test]
fn live_bytes_sees_one_lost_cell() {
    on_new_thread(|| {
        let chain = build(3, 3 * MIB);
        assert_eq!(live_bytes(), 3 * MIB);
        allocate(3, 0);
        release(3, chain);
        assert_eq!((live_bytes(), limits::live_cells()), (24, 1));
    });
}

#[test]
fn free_memory_of_one_size_serves_the_others() {
    on_new_thread(|| {
        for words in [2, 7, 32, 3, 16] {
            release(words, build(words, 20 * MIB));
        }
        assert!(mapped() <= 28 * MIB, "{} MiB", mapped() / MIB);
        assert_eq!(live_bytes(), 0);
    });
}

#[test]
fn the_limit_is_reached_only_when_no_size_has_a_free_run() {
    on_new_thread(|| {
        set_heap_limit(MIB);
        assert_eq!(heap_limit(), MIB);
        for words in 2..=32 {
            let chain = build(words, usize::MAX);
            assert_eq!(take_trap(), Trap::OutOfMemory as u64);
            assert!((MIB * 98 / 100..=MIB).contains(&chain.1), "{} bytes of {words} words", chain.1);
            release(words, chain);
        }
        assert_ne!(helper(Helper::AllocateLarge, (MIB / WORD - 2) as u64, 0, 0), 0);
        assert_eq!(live_bytes(), MIB);
        assert_eq!(allocate(2, 0), None);
    });
}

#[test]
fn a_sweep_keeps_live_cells_and_the_free_ones_beside_them() {
    on_new_thread(|| {
        let cells: Vec<_> = (0..100_000).map(|_| allocate(4, 0).unwrap()).collect();
        let mut kept = (0, 0);
        // 7919 is prime, so this visits each cell once, out of order.
        for index in (0..cells.len()).map(|index| index * 7919 % cells.len()) {
            if index % 2000 == 0 {
                store(link(cells[index]), kept.0);
                kept = (cells[index], kept.1 + 32);
            } else {
                free(4, cells[index]);
            }
        }
        set_heap_limit(0);
        assert_eq!(live_bytes(), 50 * 32);
        // Each of the 50 cells pins one run of 16 KiB, and the first run is a little shorter.
        let beside = build(4, usize::MAX);
        assert!((49 << 14..50 << 14).contains(&beside.1), "{}", beside.1);
        release(4, beside);
        release(4, kept);
        assert_eq!(live_bytes(), 0);
    });
}

#[test]
fn only_large_leftovers_are_given_back() {
    on_new_thread(|| {
        release(32, build(32, 24 * MIB));
        assert_eq!(field(Field::Attention), 0);
        let kept = build(5, MIB);
        release(32, build(32, 100 * MIB));
        assert_eq!(field(Field::Attention), 1);
        Context::current().tidy();
        assert_eq!(field(Field::Attention), 0);
        assert!(mapped() <= 36 * MIB, "{} MiB", mapped() / MIB);
        assert_eq!(live_bytes(), kept.1);
        release(5, kept);
    });
}

#[test]
fn absurd_sizes_fail_cleanly() {
    on_new_thread(|| {
        set_heap_limit(usize::MAX);
        for words in [1 << 55, 1 << 61, u64::MAX] {
            assert_eq!(
                (helper(Helper::AllocateLarge, words, 0, 0), take_trap()),
                (0, Trap::OutOfMemory as u64)
            );
        }
        assert_eq!((helper(Helper::Prepare, u64::MAX, 0, 0), take_trap()), (0, Trap::StackOverflow as u64));
        set_stack_limit(usize::MAX);
        assert_ne!(helper(Helper::Prepare, 64, 0, 0), 0);
    });
}

#[test]
fn the_stack_grows_to_its_limit_and_gives_deep_pages_back() {
    on_new_thread(|| {
        let (limit, need) = (100 * MIB as u64 + 8, 200_000);
        set_stack_limit(limit as usize);
        assert_ne!(helper(Helper::Prepare, need, 0, 0), 0);
        let (top, soft) = (field(Field::StackTop), field(Field::StackLimit));
        assert!(top % 16 == 0 && top - limit < soft && soft < top && field(Field::Prepared) >= need);
        store((field(Field::Arguments) + need - 8) as *mut u64, 1);

        assert_ne!(helper(Helper::GrowStack, soft - 8, 0, 0), 0);
        assert_eq!((field(Field::StackLimit), field(Field::Attention)), (top - limit, 1));
        let in_slack = (top - limit - need - 500_000) as *mut u64;
        store(in_slack, 1);
        assert_eq!(
            (helper(Helper::GrowStack, top - limit - 8, 0, 0), take_trap()),
            (0, Trap::StackOverflow as u64)
        );

        Context::current().tidy();
        assert_eq!((field(Field::StackLimit), load(in_slack)), (soft, 0));
    });
}

#[test]
fn a_nested_call_leaves_the_suspended_one_alone() {
    on_new_thread(|| {
        helper(Helper::Prepare, 64, 0, 0);
        let before: Vec<_> = Field::ALL.iter().map(|&name| field(name)).collect();
        let frame = (field(Field::StackTop) - 8) as *mut u64;
        store(frame, 7);
        Context::current().suspend(|| {
            assert_eq!(field(Field::Prepared), 0);
            helper(Helper::Prepare, 64, 0, 0);
            store((field(Field::StackTop) - 8) as *mut u64, 8);
        });
        assert_eq!(load(frame), 7);
        // The next call finds the same stack.
        helper(Helper::Prepare, 64, 0, 0);
        assert_eq!(Field::ALL.iter().map(|&name| field(name)).collect::<Vec<_>>(), before);
        Context::current().suspend(|| set_stack_limit(MIB));
        assert_eq!((load(frame), field(Field::Prepared)), (7, 0));
    });
}

#[test]
fn strings() {
    on_new_thread(|| {
        Context::current().field(Field::OnlyLargeCells).set(1);
        for integer in [0, 7, -10, i64::MAX, i64::MIN] {
            assert_eq!(take_string(helper(Helper::IntToString, integer as u64, 0, 0)), integer.to_string());
        }
        for float in [-5e-324, f64::MIN, -f64::MIN_POSITIVE, f64::NAN, 1.5] {
            assert_eq!(take_string(helper(Helper::FloatToString, float.to_bits(), 0, 0)), float.to_string());
        }
        let number = helper(Helper::IntToString, -12_i64 as u64, 0, 0);
        let letter = helper(Helper::CharToString, 'α'.into(), 0, 0);
        let both = helper(Helper::Concatenate, number, letter, 0);
        let order = [(number, both), (both, both), (letter, both)];
        assert_eq!(
            order.map(|(left, right)| helper(Helper::CompareStrings, left, right, 0) as i64),
            [-1, 0, 1]
        );
        assert_eq!(take_string(helper(Helper::Substring, both, 2, 5)), "2α");
        for (from, to) in [(0, 4), (4, 4), (2, 1), (0, 6), (u64::MAX, 1)] {
            assert_eq!(
                (helper(Helper::Substring, both, from, to), take_trap()),
                (0, Trap::IndexOutOfBounds as u64)
            );
        }
        assert_eq!([number, letter, both].map(take_string), ["-12", "α", "-12α"]);
        assert_eq!(live_bytes(), 0);
    });
}

/// Frees a large cell under quarantine, lets `afterwards` misuse it, and gives what the quarantine saw.
fn misuse(afterwards: fn(u64)) -> Result<(), HeapFault> {
    let run = move || {
        limits::start_quarantine(1000);
        let cell = helper(Helper::AllocateLarge, 3, 1, 0);
        store(link(cell), 7);
        helper(Helper::FreeLarge, cell, 0, 0);
        afterwards(cell);
        assert_eq!(live_bytes(), 0);
        limits::end_quarantine()
    };
    std::thread::spawn(run).join().unwrap()
}

#[test]
fn the_quarantine_catches_a_use_after_free() {
    assert_eq!(misuse(|cell| assert_ne!(load(link(cell)), 7)), Ok(()));
    assert_eq!(misuse(|cell| store(link(cell), 7)), Err(HeapFault::UseAfterFree));
    let retain = |cell| store(cell as *mut u64, load(cell as *mut u64) + 1);
    assert_eq!(misuse(retain), Err(HeapFault::UseAfterFree));
}

#[test]
fn the_quarantine_catches_a_double_release() {
    assert_eq!(misuse(|cell| _ = helper(Helper::FreeLarge, cell, 0, 0)), Err(HeapFault::DoubleRelease));
    let release = |cell| store(cell as *mut u64, load(cell as *mut u64) - 1);
    assert_eq!(misuse(release), Err(HeapFault::DoubleRelease));
}

#[test]
fn a_cell_is_checked_when_newer_ones_push_it_out_of_quarantine() {
    let write_and_go_on = |cell| {
        store(link(cell), 7);
        (0..100).for_each(|_| _ = helper(Helper::FreeLarge, helper(Helper::AllocateLarge, 3, 1, 0), 0, 0));
    };
    assert_eq!(misuse(write_and_go_on), Err(HeapFault::UseAfterFree));
}
