//! Generates the Rust code of the API. protox does the parsing, so no `protoc` is needed.

use protox::prost_reflect::{DescriptorPool, Kind};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=ldpd");
    let descriptors = protox::compile(["ldpd/v1/ldp.proto"], ["."])?;
    let mut builder = tonic_prost_build::configure().message_attribute(".", "#[derive(serde::Serialize)]");
    // prost stores an enum as a number; JSON should show its name.
    for message in DescriptorPool::from_file_descriptor_set(descriptors.clone())?.all_messages() {
        for field in message.fields() {
            if let Kind::Enum(kind) = field.kind() {
                let by_name =
                    format!("#[serde(serialize_with = \"crate::names::serialize::<{}, _>\")]", kind.name());
                builder = builder.field_attribute(format!(".{}", field.full_name()), by_name);
            }
        }
    }
    builder.compile_fds(descriptors)?;
    Ok(())
}
