//! A Vulkan driver for tests, which `tests/it/gpu_failures.rs` compiles. It is lavapipe, passing for hardware, and it
//! fails as a real driver does when these variables say so:
//!
//! - `FAULTY_LOSE_AT=N`: the device is lost after the process's Nth submission.
//! - `FAULTY_LOSE_ON=FILE`: it is lost after a submission that finds this file, which is then removed.
//! - `FAULTY_GONE_ON=FILE`: no device can be made while this file exists.
//! - `FAULTY_REFUSE_AT=N`: there is no memory for the Nth buffer or image.
//! - `FAULTY_REFUSE_ABOVE=BYTES`: there is none for any larger buffer.

#![allow(non_snake_case)]

use std::{
    collections::BTreeMap,
    env,
    ffi::{CStr, CString, c_char, c_int, c_void},
    sync::{
        Mutex,
        atomic::{AtomicBool, AtomicU64, Ordering::SeqCst},
    },
};

type Pointer = *mut c_void;

const OUT_OF_DEVICE_MEMORY: i32 = -2;
const INITIALIZATION_FAILED: i32 = -3;
const DEVICE_LOST: i32 = -4;
const DISCRETE_GPU: u32 = 2;
/// In bytes, within `VkPhysicalDeviceProperties` and `VkBufferCreateInfo`.
const DEVICE_TYPE_OFFSET: usize = 16;
const BUFFER_SIZE_OFFSET: usize = 24;
const RTLD_NOW: c_int = 2;

static IS_LOST: AtomicBool = AtomicBool::new(false);
static SUBMISSIONS: AtomicU64 = AtomicU64::new(0);
static ALLOCATIONS: AtomicU64 = AtomicU64::new(0);
/// The addresses of lavapipe's functions that have been asked for.
static ORIGINALS: Mutex<BTreeMap<CString, usize>> = Mutex::new(BTreeMap::new());

unsafe extern "C" {
    fn dlopen(file: *const c_char, mode: c_int) -> Pointer;
    fn dlsym(library: Pointer, name: *const c_char) -> Pointer;
}

fn exported(name: &CStr) -> usize {
    unsafe { dlsym(dlopen(c"libvulkan_lvp.so".as_ptr(), RTLD_NOW), name.as_ptr()) as usize }
}

fn original(name: &CStr) -> usize {
    ORIGINALS.lock().unwrap()[name]
}

fn number(variable: &str) -> Option<u64> {
    env::var(variable).ok()?.parse().ok()
}

/// Calls the function at an address.
macro_rules! call {
    ($address:expr => $result:ty; $($argument:ident: $kind:ty),*) => {
        unsafe { std::mem::transmute::<usize, extern "C" fn($($kind),*) -> $result>($address)($($argument),*) }
    };
}

/// Defines a function that returns the error if the condition holds, and otherwise calls lavapipe's.
macro_rules! failing {
    ($name:ident = $original:literal($($argument:ident: $kind:ty),*), $error:ident if $condition:expr) => {
        extern "C" fn $name($($argument: $kind),*) -> i32 {
            if $condition { $error } else { call!(original($original) => i32; $($argument: $kind),*) }
        }
    };
}

fn is_lost() -> bool {
    IS_LOST.load(SeqCst)
}

fn is_refused() -> bool {
    number("FAULTY_REFUSE_AT") == Some(ALLOCATIONS.fetch_add(1, SeqCst) + 1)
}

fn is_too_large(buffer: Pointer) -> bool {
    let size = unsafe { buffer.byte_add(BUFFER_SIZE_OFFSET).cast::<u64>().read() };
    number("FAULTY_REFUSE_ABOVE").is_some_and(|most| size > most)
}

/// Whether no device can be made. Asking for a new device also ends the loss of the old one.
fn is_gone() -> bool {
    IS_LOST.store(false, SeqCst);
    env::var_os("FAULTY_GONE_ON").is_some_and(|file| std::path::Path::new(&file).exists())
}

failing!(create_device = c"vkCreateDevice"(adapter: Pointer, info: Pointer, host: Pointer, made: Pointer), INITIALIZATION_FAILED if is_gone());
failing!(create_buffer = c"vkCreateBuffer"(device: Pointer, info: Pointer, host: Pointer, made: Pointer), OUT_OF_DEVICE_MEMORY if is_refused() || is_too_large(info));
failing!(create_image = c"vkCreateImage"(device: Pointer, info: Pointer, host: Pointer, made: Pointer), OUT_OF_DEVICE_MEMORY if is_refused());
failing!(wait = c"vkWaitSemaphores"(device: Pointer, info: Pointer, timeout: u64), DEVICE_LOST if is_lost());
failing!(count = c"vkGetSemaphoreCounterValue"(device: Pointer, semaphore: u64, value: Pointer), DEVICE_LOST if is_lost());
failing!(present = c"vkQueuePresentKHR"(queue: Pointer, info: Pointer), DEVICE_LOST if is_lost());
failing!(wait_idle = c"vkQueueWaitIdle"(queue: Pointer), DEVICE_LOST if is_lost());

/// As with hardware, the submission that loses the device seems to succeed.
extern "C" fn submit(queue: Pointer, count: u32, submissions: Pointer, fence: u64) -> i32 {
    if is_lost() {
        return DEVICE_LOST;
    }
    let result = call!(original(c"vkQueueSubmit") => i32; queue: Pointer, count: u32, submissions: Pointer, fence: u64);
    let is_due = number("FAULTY_LOSE_AT") == Some(SUBMISSIONS.fetch_add(1, SeqCst) + 1);
    if is_due || env::var_os("FAULTY_LOSE_ON").is_some_and(|file| std::fs::remove_file(file).is_ok()) {
        // Whatever lavapipe is still working on is about to be freed.
        wait_idle(queue);
        IS_LOST.store(true, SeqCst);
    }
    result
}

extern "C" fn properties(adapter: Pointer, found: Pointer) {
    call!(original(c"vkGetPhysicalDeviceProperties") => (); adapter: Pointer, found: Pointer);
    unsafe { found.byte_add(DEVICE_TYPE_OFFSET).cast::<u32>().write(DISCRETE_GPU) };
}

extern "C" fn device_function(device: Pointer, name: *const c_char) -> Pointer {
    replaced(name, call!(original(c"vkGetDeviceProcAddr") => Pointer; device: Pointer, name: *const c_char))
}

fn replaced(name: *const c_char, function: Pointer) -> Pointer {
    if function.is_null() {
        return function;
    }
    let name = unsafe { CStr::from_ptr(name) };
    ORIGINALS.lock().unwrap().insert(name.into(), function as usize);
    match name.to_bytes() {
        b"vkGetDeviceProcAddr" => device_function as Pointer,
        b"vkGetPhysicalDeviceProperties" => properties as Pointer,
        b"vkCreateDevice" => create_device as Pointer,
        b"vkCreateBuffer" => create_buffer as Pointer,
        b"vkCreateImage" => create_image as Pointer,
        b"vkQueueSubmit" => submit as Pointer,
        b"vkWaitSemaphores" => wait as Pointer,
        b"vkGetSemaphoreCounterValue" => count as Pointer,
        b"vkQueuePresentKHR" => present as Pointer,
        b"vkQueueWaitIdle" => wait_idle as Pointer,
        _ => function,
    }
}

#[unsafe(no_mangle)]
extern "C" fn vk_icdNegotiateLoaderICDInterfaceVersion(version: *mut u32) -> i32 {
    call!(exported(c"vk_icdNegotiateLoaderICDInterfaceVersion") => i32; version: *mut u32)
}

#[unsafe(no_mangle)]
extern "C" fn vk_icdGetInstanceProcAddr(instance: Pointer, name: *const c_char) -> Pointer {
    replaced(name, call!(exported(c"vk_icdGetInstanceProcAddr") => Pointer; instance: Pointer, name: *const c_char))
}

#[unsafe(no_mangle)]
extern "C" fn vk_icdGetPhysicalDeviceProcAddr(instance: Pointer, name: *const c_char) -> Pointer {
    call!(exported(c"vk_icdGetPhysicalDeviceProcAddr") => Pointer; instance: Pointer, name: *const c_char)
}
