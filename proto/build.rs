//! Generates the Rust code of the API. protox does the parsing, so no `protoc` is needed.

use std::error::Error;
use std::fs;
use std::path::PathBuf;

use protox::prost_reflect::prost::Message;
use protox::prost_reflect::prost_types::method_options::IdempotencyLevel;
use protox::prost_reflect::{DescriptorPool, Kind, MethodDescriptor};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=ldpd");
    let mut files =
        fs::read_dir("ldpd/v1")?.map(|file| Ok(file?.path())).collect::<std::io::Result<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|end| end == "proto"));
    files.sort();
    let descriptors = protox::compile(files, ["."])?;
    let pool = DescriptorPool::from_file_descriptor_set(descriptors.clone())?;
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    fs::write(out.join("descriptors.bin"), descriptors.encode_to_vec())?;
    fs::write(out.join("read_only.rs"), format!("&{:?}", read_only_methods(&pool)))?;
    fs::write(
        out.join("named.rs"),
        pool.all_enums().map(|kind| format!("named!({});", kind.name())).collect::<String>(),
    )?;

    let mut builder = tonic_prost_build::configure().message_attribute(".", "#[derive(serde::Serialize)]");
    // prost stores an enum as a number; JSON should show its name.
    for field in pool.all_messages().flat_map(|message| message.fields().collect::<Vec<_>>()) {
        if let Kind::Enum(kind) = field.kind() {
            let by_name =
                format!("#[serde(serialize_with = \"crate::names::serialize::<{}, _>\")]", kind.name());
            builder = builder.field_attribute(format!(".{}", field.full_name()), by_name);
        }
    }
    Ok(builder.compile_fds(descriptors)?)
}

fn read_only_methods(pool: &DescriptorPool) -> Vec<String> {
    let is_read_only = |method: &MethodDescriptor| {
        let options = method.method_descriptor_proto().options.as_ref();
        options.is_some_and(|options| options.idempotency_level() == IdempotencyLevel::NoSideEffects)
    };
    let methods = pool.services().flat_map(|service| service.methods().collect::<Vec<_>>());
    methods
        .filter(is_read_only)
        .map(|it| format!("/{}/{}", it.parent_service().full_name(), it.name()))
        .collect()
}
