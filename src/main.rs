fn main() -> std::process::ExitCode {
    #[cfg(target_os = "linux")]
    quieten_mesa();
    elbowroom::main()
}

/// Mesa's layer for choosing a GPU looks for a Wayland display, and on a server prints an error about XDG_RUNTIME_DIR.
/// There it is switched off, unless the user steers it.
#[cfg(target_os = "linux")]
fn quieten_mesa() {
    use std::{env, path::Path};
    let has_session = env::var_os("XDG_RUNTIME_DIR").is_some_and(|folder| Path::new(&folder).is_absolute());
    let is_steered = ["MESA_VK_DEVICE_SELECT", "DRI_PRIME"].into_iter().any(|name| env::var_os(name).is_some());
    if !has_session && !is_steered {
        // SAFETY: no other thread has been started yet.
        unsafe { env::set_var("NODEVICE_SELECT", "1") };
    }
}
