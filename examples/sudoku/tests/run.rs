//! Runs the example.

use std::collections::BTreeSet;
use std::process::{Command, Output};

const PUZZLE: &str = "53..7....6..195....98....6.8...6...34..8.3..17...2...6.6....28....419..5....8..79";

#[test]
fn a_solution_keeps_the_clues_and_the_rules() {
    for puzzle in [PUZZLE, &".".repeat(81)] {
        let output = sudoku(puzzle);
        assert!(output.status.success());
        let grid: Vec<u8> = output.stdout.into_iter().filter(|&byte| byte != b'\n').collect();
        assert!(puzzle.bytes().zip(&grid).all(|(clue, &digit)| clue == b'.' || clue == digit));
        let groupings: [fn(usize) -> usize; 3] = [|i| i / 9, |i| i % 9, |i| i / 27 * 3 + i % 9 / 3];
        for group_of in groupings {
            for group in 0..9 {
                let digits: BTreeSet<u8> =
                    (0..81).filter(|&i| group_of(i) == group).map(|i| grid[i]).collect();
                assert_eq!(digits, (b'1'..=b'9').collect());
            }
        }
    }
}

#[test]
fn an_impossible_puzzle_has_no_solution() {
    // Two clues clash in the first. In the second none do, but the last cell of the top row can hold no digit.
    for start in ["11", "12345678.........9"] {
        let output = sudoku(&format!("{start:.<81}"));
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &b"there is no solution\n"[..]));
    }
}

#[test]
fn a_puzzle_has_81_cells() {
    assert_eq!(sudoku(&PUZZLE[1..]).status.code(), Some(2));
}

fn sudoku(puzzle: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_sudoku")).arg(puzzle).output().unwrap()
}
