//! `ledger ann=5 bob=3 ann=-1 undo` adds amounts to accounts, takes changes back, and prints the balances.
//!
//! The balances are a persistent map, written in Fun and kept in a Rust struct. Keeping the version before
//! each change costs O(log n) cells, and going back to it is a move.

use std::env;
use std::process::ExitCode;

mod map {
    fun_runtime::include_fun!("src/map.fun");
}

use map::Map;

struct Ledger {
    balances: Map,
    earlier: Vec<Map>,
}

impl Ledger {
    fn new() -> Self {
        Self { balances: Map::Empty, earlier: Vec::new() }
    }

    fn add(&mut self, account: &str, amount: i64) -> Result<(), &'static str> {
        // Like an `Rc`, a handle is cloned by counting one more reference.
        let balance = map::lookup(self.balances.clone(), account).unwrap_or(0);
        let balance = balance.checked_add(amount).ok_or("the balance is out of range")?;
        self.earlier.push(self.balances.clone());
        self.balances = map::insert(self.balances.clone(), account, balance);
        Ok(())
    }

    fn undo(&mut self) -> Result<(), &'static str> {
        self.balances = self.earlier.pop().ok_or("there is nothing to undo")?;
        Ok(())
    }

    fn obey(&mut self, command: &str) -> Result<(), &'static str> {
        match command.split_once('=') {
            Some((account, amount)) => self.add(account, amount.parse().or(Err("the amount is no integer"))?),
            None if command == "undo" => self.undo(),
            None => Err("expected ACCOUNT=AMOUNT or `undo`"),
        }
    }
}

fn main() -> ExitCode {
    let mut ledger = Ledger::new();
    for command in env::args().skip(1) {
        if let Err(error) = ledger.obey(&command) {
            eprintln!("{command}: {error}");
            return ExitCode::FAILURE;
        }
    }
    for (account, balance) in map::entries(ledger.balances) {
        println!("{account} {balance}");
    }
    ExitCode::SUCCESS
}
