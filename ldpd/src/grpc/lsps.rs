//! The service `ExplicitLsps`.

use ldp_proto::v1::{self, explicit_lsps_server::ExplicitLsps};
use tonic::{Request, Response};

use super::answer::{Answer, Streamed, streamed};
use crate::services::lsps::Service;

#[tonic::async_trait]
impl ExplicitLsps for Service {
    type ListLspsStream = Streamed<v1::Lsp>;

    async fn list_lsps(&self, request: Request<v1::ListLspsRequest>) -> Answer<Self::ListLspsStream> {
        Ok(streamed(self.list(request.into_inner().name)))
    }

    async fn add_lsp(&self, request: Request<v1::LspDefinition>) -> Answer<v1::Lsp> {
        Ok(Response::new(self.add(request.into_inner()).await?))
    }

    async fn modify_lsp(&self, request: Request<v1::ModifyLspRequest>) -> Answer<v1::Lsp> {
        let v1::ModifyLspRequest { definition, update_mask } = request.into_inner();
        Ok(Response::new(self.modify(definition.unwrap_or_default(), update_mask).await?))
    }

    async fn delete_lsp(&self, request: Request<v1::DeleteLspRequest>) -> Answer<v1::DeleteLspResponse> {
        self.delete(request.into_inner().name).await?;
        Ok(Response::new(v1::DeleteLspResponse {}))
    }
}
