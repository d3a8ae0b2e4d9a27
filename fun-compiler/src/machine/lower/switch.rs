//! `switch`: tells immediates from cells, then dispatches by comparisons or through a jump table.

use super::Lowering;
use super::ownership::Known;
use crate::abi::cell;
use crate::core_s::{Clause, Statement};
use crate::ir::{Comparison, Var};
use crate::machine::builder::{compare, is_cell};
use crate::machine::ir::{Address, Binary, BlockId, Terminator, Width};
use crate::machine::layout::Form;
use crate::machine::registers::{RegClass, VReg};

/// With more keys to test than this, a table is used. Up to here, predicted branches beat its load and indirect jump.
const MOST_COMPARISONS: usize = 7;

impl<'a> Lowering<'a, '_> {
    pub(super) fn switch(&mut self, var: Var, clauses: &'a [Clause], default: Option<&'a Statement>) {
        let forms = self.shared.layout.forms(self.shared.program.tables.slot(var).ty).to_vec();
        if let ([Form::Wrapper], [clause]) = (&forms[..], clauses) {
            self.values.insert(clause.parameters[0], self.value(var));
            return self.statement(&clause.body);
        }
        let scrutinee = self.register(var);
        let default_block = self.code.block();
        let mut blocks = vec![default_block; forms.len()];
        clauses.iter().for_each(|clause| blocks[clause.symbol] = self.code.block());
        self.dispatch_on_symbol(scrutinee, &forms, &blocks);

        let paths =
            clauses.iter().map(|clause| (Some(clause), &clause.body)).chain(default.map(|body| (None, body)));
        self.each_path(paths.collect(), |lowering, (clause, body)| {
            lowering.code.switch_to(clause.map_or(default_block, |clause| blocks[clause.symbol]));
            match clause.map(|clause| (&forms[clause.symbol], clause)) {
                Some((Form::Cell(shape), clause)) => {
                    lowering.cells.learn(scrutinee, Known::Shaped(shape.clone()));
                    lowering.read_fields(scrutinee, &shape.fields, &clause.parameters);
                }
                Some((Form::Constant(_), _)) => lowering.cells.learn(scrutinee, Known::Immediate),
                Some((Form::Wrapper, _)) | None => {}
            }
            lowering.drop(var);
            lowering.statement(body);
        });
    }

    fn dispatch_on_symbol(&mut self, scrutinee: VReg, forms: &[Form], blocks: &[BlockId]) {
        let of_kind = |wanted: bool| -> Vec<BlockId> {
            let symbols =
                forms.iter().zip(blocks).filter(|(form, _)| matches!(form, Form::Cell(_)) == wanted);
            symbols.map(|(_, &block)| block).collect()
        };
        let (cells, constants) = (of_kind(true), of_kind(false));
        if cells.is_empty() {
            return self.dispatch(scrutinee, &constants);
        }
        let immediate = (!constants.is_empty()).then(|| self.code.provided(is_cell(scrutinee)));
        let tag = self.code.load_part(Address::at(scrutinee, cell::TAG), Width::U16);
        self.dispatch(tag, &cells);
        if let Some(immediate) = immediate {
            self.code.switch_to(immediate);
            let number = self.code.binary(Binary::ShiftRightLogical, scrutinee, 1);
            self.dispatch(number, &constants);
        }
    }

    /// Goes to `targets[key]`. With no target, the code cannot be reached.
    pub(super) fn dispatch(&mut self, key: VReg, targets: &[BlockId]) {
        let mut sorted = targets.to_vec();
        sorted.sort_unstable();
        let Some(commonest) = sorted.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map(|run| run[0])
        else {
            return;
        };
        let tested: Vec<_> = (0..).zip(targets).filter(|&(_, &target)| target != commonest).collect();
        if tested.len() > MOST_COMPARISONS {
            let temporary = self.code.fresh(RegClass::Int);
            return self.code.end(Terminator::Table { index: key, temporary, targets: targets.to_vec() });
        }
        for (value, &target) in tested {
            self.code.jump_if(compare(key, Comparison::Equal, value), target, &[]);
        }
        self.code.jump(commonest, &[]);
    }
}
