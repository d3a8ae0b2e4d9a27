fun_runtime::include_fun!(rules);
fun_runtime::include_fun!("a.fun", "b.fun");
fun_runtime::include_fun!("src/absent.fun");

fn main() {}
