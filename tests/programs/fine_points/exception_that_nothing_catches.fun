// An exception that no `catch` mentions still has its fields evaluated before it traps.
//out: caught
//out: field
//trap: uncaught exception

exception Known
exception Unknown(n: i64)

def field(): i64 { println("field"); 1 }

def main(): i64 {
    try { raise Unknown(raise Known) } catch { Known => println("caught") };
    try { force(lazy { raise Unknown(field()) }) } catch { Known => 1 }
}
