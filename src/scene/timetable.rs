//! Reads a timetable.

pub(crate) fn read_timetable(_: &std::path::Path) -> Result<Vec<super::Wave>, String> {
    Err("timetables are not read yet".into())
}
