fun_runtime::fun! {
    data Expr { Num(n: i64), Neg(e: Expr) }
    pub def same(e: Expr): Expr { e }
}

fn is_send(_: impl Send) {}
fn is_sync(_: impl Sync) {}

fn main() {
    is_send(Expr::Num(1));
    is_sync(Expr::Num(1));
}
