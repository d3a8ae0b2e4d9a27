//! The checker of AxCut (Fig. 3): no type is codata, and the statements keep the rules of CoreS.

use super::Program;
use crate::core_s;
use crate::ir::IrError;
use crate::ir::check::ensure;

pub fn check(Program(program): &Program) -> Result<(), IrError> {
    let types = &program.tables.types;
    for ty in types.all().ids() {
        ensure!(!types.is_codata(ty), "`{}` is codata, not a signature", types.name(ty));
    }
    core_s::check(program)
}
