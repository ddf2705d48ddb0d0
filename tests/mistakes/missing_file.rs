trim::include_obj!("/nowhere/spec.obj");

fn main() {}
