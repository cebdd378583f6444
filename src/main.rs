fn main() -> std::process::ExitCode {
    elbowroom::main()
}
