//! An access policy that is loaded while the program runs, and asked from several threads.
//!
//! `cargo run --example policy --features load [FILE]`

use std::error::Error;
use std::path::Path;
use std::time::Duration;

use trim::{LoadedModule, Loader, Reducer, Term};

const DEFAULT_POLICY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/policy.maude");

struct Policy {
    module: LoadedModule,
    /// Someone else has written the equations, so they get little time and memory.
    reducer: Reducer,
    /// Every request shares this term, and none copies it.
    grants: Term,
}

impl Policy {
    fn load(path: &Path) -> Result<Self, Box<dyn Error>> {
        let module = Loader::new().module("POLICY").load_file(path)?;
        for warning in module.warnings() {
            eprintln!("{warning}");
        }
        let mut grants = vec![module.parse(r#"grant("root", owner, "/")"#)?];
        let editor = module.parse("editor")?;
        for number in 0..1000 {
            let user = module.literal(format!("user{number}"))?;
            let home = module.literal(format!("/home/{number}/"))?;
            grants.push(module.apply("grant", &[&user, &editor, &home])?);
        }
        let reducer = module.reducer().timeout(Duration::from_secs(10));
        Ok(Self {
            reducer: reducer.max_memory(16 << 20),
            grants: module.apply("__", &grants.iter().collect::<Vec<_>>())?,
            module,
        })
    }

    /// The request goes in as terms, so no text in it can be taken for syntax.
    fn allows(&self, user: &str, action: &str, path: &str) -> Result<bool, trim::Error> {
        let module = &self.module;
        let (user, path) = (module.literal(user)?, module.literal(path)?);
        let action = module.apply(action, &[])?;
        let request = module.apply("decide", &[&self.grants, &user, &action, &path])?;
        Ok(self.reducer.reduce(request)?.term == module.apply("allow", &[])?)
    }
}

fn run(path: &Path) -> Result<Vec<bool>, Box<dyn Error>> {
    let policy = &Policy::load(path)?;
    let requests = [
        ("user7", "write", "/home/7/notes"),
        ("user7", "delete", "/home/7/notes"),
        ("user7", "read", "/home/8/notes"),
        ("root", "delete", "/home/8/notes"),
    ];
    let verdicts = std::thread::scope(|scope| {
        let workers = requests
            .map(|(user, action, path)| scope.spawn(move || policy.allows(user, action, path)));
        workers.map(|worker| worker.join().expect("a reduction does not panic"))
    });
    let verdicts: Vec<bool> = verdicts.into_iter().collect::<Result<_, _>>()?;
    for ((user, action, path), is_allowed) in requests.iter().zip(&verdicts) {
        println!("may {user} {action} {path}? {is_allowed}");
    }
    Ok(verdicts)
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).unwrap_or(DEFAULT_POLICY.into());
    run(path.as_ref()).map(drop)
}

#[test]
fn the_default_policy_decides() {
    assert_eq!(
        run(DEFAULT_POLICY.as_ref()).unwrap(),
        [true, false, false, true]
    );
}
