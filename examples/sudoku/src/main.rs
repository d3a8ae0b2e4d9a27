//! `sudoku 53..7....6..195…` solves a puzzle, given row by row with a `.` for each empty cell.
//!
//! The search has two ways out, and each is a label: `solved` leaves all its frames at once, and `stuck` goes
//! back to the latest choice. So no function returns a flag for its caller to test.

use std::env;
use std::process::ExitCode;

fun_runtime::fun! {
    /// Fills each 0 of the 81 cells with a digit, if that can be done.
    pub def solve(grid: &mut [u8]): bool {
        label solved {
            label stuck {
                for_range(0, 81, |cell| if grid[cell] != 0 { check(grid, cell, grid[cell], stuck) });
                fill(grid, 0, solved, stuck)
            };
            false
        }
    }

    // Fills the cells from `cell` on. It never returns.
    def fill(grid: &mut [u8], cell: i64, solved: cns bool, stuck: cns ()) {
        if cell == 81 { goto solved (true) };
        if grid[cell] != 0 {
            fill(grid, cell + 1, solved, stuck)
        } else {
            for_range(1, 10, |digit| label next_digit {
                check(grid, cell, digit, next_digit);
                grid[cell] = digit;
                fill(grid, cell + 1, solved, next_digit)
            });
            grid[cell] = 0;
            goto stuck (())
        }
    }

    // Returns only if no other cell of the row, the column or the box holds `digit`.
    def check(grid: &[u8], cell: i64, digit: i64, clash: cns ()) {
        def differs(other) { if other != cell && grid[other] == digit { goto clash (()) } }
        let (row, column) = (cell / 9, cell % 9);
        for_range(0, 9, |i| {
            differs(row * 9 + i);
            differs(i * 9 + column);
            differs((row / 3 * 3 + i / 3) * 9 + column / 3 * 3 + i % 3)
        })
    }
}

fn main() -> ExitCode {
    let Some(mut grid) = env::args().nth(1).as_deref().and_then(parse) else {
        eprintln!("usage: sudoku CELLS, which are 81 digits and dots");
        return ExitCode::from(2);
    };
    if !solve(&mut grid) {
        eprintln!("there is no solution");
        return ExitCode::FAILURE;
    }
    for row in grid.chunks(9) {
        println!("{}", row.iter().map(u8::to_string).collect::<String>());
    }
    ExitCode::SUCCESS
}

fn parse(cells: &str) -> Option<[u8; 81]> {
    let digit = |cell: char| if cell == '.' { Some(0) } else { u8::try_from(cell.to_digit(10)?).ok() };
    cells.chars().map(digit).collect::<Option<Vec<_>>>()?.try_into().ok()
}
