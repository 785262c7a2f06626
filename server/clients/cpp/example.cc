// Lists the plugins, computes an H/V curve, inverts it, and follows the job.
//
//   sitefx_example [ADDRESS [CERTIFICATE.pem]]     with any token in SITEFX_TOKEN

#include <grpcpp/grpcpp.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <memory>
#include <string>

#include "sitefx/v1/sitefx.grpc.pb.h"

namespace v1 = sitefx::v1;

namespace {

// Each call needs a context of its own.
std::unique_ptr<grpc::ClientContext> NewContext() {
  auto context = std::make_unique<grpc::ClientContext>();
  if (const char* token = std::getenv("SITEFX_TOKEN")) {
    context->AddMetadata("authorization", std::string("Bearer ") + token);
  }
  return context;
}

void Fail(const std::string& message) {
  std::fprintf(stderr, "error: %s\n", message.c_str());
  std::exit(1);
}

void Check(const grpc::Status& status) {
  if (!status.ok()) Fail(status.error_message());
}

std::shared_ptr<grpc::Channel> Connect(const char* address, const char* certificate) {
  auto credentials = grpc::InsecureChannelCredentials();
  if (certificate) {
    std::ifstream file(certificate);
    if (!file) Fail(std::string("cannot read ") + certificate);
    grpc::SslCredentialsOptions options;
    options.pem_root_certs.assign(std::istreambuf_iterator<char>(file), {});
    credentials = grpc::SslCredentials(options);
  }
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);  // a stored result can exceed the default 4 MB
  return grpc::CreateCustomChannel(address, credentials, arguments);
}

void ListPlugins(v1::SitefxService::Stub& server) {
  v1::ListPluginsResponse response;
  Check(server.ListPlugins(NewContext().get(), {}, &response));
  for (const auto& plugin : response.plugins()) {
    std::printf("plugin %s: %s\n", plugin.name().c_str(), plugin.role().c_str());
  }
}

v1::Curve Predict(v1::SitefxService::Stub& server) {
  v1::ForwardRequest request;
  request.mutable_forward()->set_name("dfa-fullwave");
  const double layers[][4] = {{20, 500, 200, 1800}, {0, 1800, 800, 2200}};
  for (const auto& layer : layers) {
    request.mutable_model()->add_thickness(layer[0]);
    request.mutable_model()->add_vp(layer[1]);
    request.mutable_model()->add_vs(layer[2]);
    request.mutable_model()->add_density(layer[3]);
  }
  for (int i = 0; i < 40; ++i) request.add_frequency(std::pow(10.0, i / 39.0));
  v1::ForwardResponse response;
  Check(server.Forward(NewContext().get(), request, &response));
  const v1::Curve& curve = response.result().curves().at("prediction");
  for (int i = 0; i < curve.value_size(); ++i) {
    std::printf("hv %.17g %.17g\n", curve.frequency(i), curve.value(i));
  }
  return curve;
}

void Invert(v1::SitefxService::Stub& server, const v1::Curve& curve) {
  v1::SubmitJobRequest request;
  *request.mutable_invert()->add_targets()->mutable_curve() = curve;
  auto& options = *request.mutable_invert()->mutable_options()->mutable_fields();
  options["depth"].set_number_value(20);
  options["layers"].set_number_value(1);
  v1::SubmitJobResponse submitted;
  Check(server.SubmitJob(NewContext().get(), request, &submitted));

  v1::WatchJobRequest watch;
  watch.set_id(submitted.job().id());
  const auto context = NewContext();
  const auto changes = server.WatchJob(context.get(), watch);
  for (v1::WatchJobResponse change; changes->Read(&change);) {
    std::printf("%s %s %.0f%%\n", v1::JobState_Name(change.job().state()).c_str(),
                change.job().stage().c_str(), 100 * change.job().fraction());
  }
  Check(changes->Finish());

  v1::GetJobRequest get;
  get.set_id(watch.id());
  v1::GetJobResponse ended;
  Check(server.GetJob(NewContext().get(), get, &ended));
  if (ended.job().state() != v1::JOB_STATE_SUCCEEDED) Fail("no result: " + ended.job().error());
  for (const auto& warning : ended.result().warnings()) std::printf("warning: %s\n", warning.c_str());
  const v1::Vs30& vs30 = ended.result().vs30();
  std::printf("vs30 %.0f m/s (%.0f to %.0f), %s\n", vs30.value(), vs30.low(), vs30.high(),
              vs30.grade().c_str());
}

}  // namespace

int main(int argc, char** argv) {
  const auto server = v1::SitefxService::NewStub(
      Connect(argc > 1 ? argv[1] : "127.0.0.1:50051", argc > 2 ? argv[2] : nullptr));
  ListPlugins(*server);
  Invert(*server, Predict(*server));
}
