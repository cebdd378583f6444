pub struct Launch{pub world:std::sync::Arc<crate::World>,pub path:std::path::PathBuf,pub settings:Vec<String>,pub seed:u64,pub backend:crate::Backend}
pub fn open(_:Launch)->Result<(),crate::Error>{todo!()}
