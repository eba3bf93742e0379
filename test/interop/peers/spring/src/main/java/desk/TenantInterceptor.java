package desk;

import graphql.ExecutionResult;
import graphql.GraphQLError;
import java.util.Map;
import org.springframework.graphql.execution.ErrorType;
import org.springframework.graphql.server.WebGraphQlInterceptor;
import org.springframework.graphql.server.WebGraphQlRequest;
import org.springframework.graphql.server.WebGraphQlResponse;
import org.springframework.graphql.support.DefaultExecutionGraphQlResponse;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Reads the tenant from a header, and turns the tenant "closed" away before anything runs. */
@Component
public class TenantInterceptor implements WebGraphQlInterceptor {
  @Override
  public Mono<WebGraphQlResponse> intercept(WebGraphQlRequest request, Chain chain) {
    var tenant = request.getHeaders().getFirst("x-tenant");
    if (tenant == null) {
      return chain.next(request);
    }
    if (tenant.equals("closed")) {
      return Mono.just(refusal(request));
    }
    request.configureExecutionInput((input, builder) -> builder.graphQLContext(Map.of("tenant", tenant)).build());
    return chain.next(request).map(response -> signed(response, tenant));
  }

  static WebGraphQlResponse refusal(WebGraphQlRequest request) {
    var error = GraphQLError.newError().errorType(ErrorType.FORBIDDEN).message("This desk is closed.").build();
    var result = ExecutionResult.newExecutionResult().addError(error).build();
    var response = new WebGraphQlResponse(new DefaultExecutionGraphQlResponse(request.toExecutionInput(), result));
    response.getResponseHeaders().set("retry-after", "3600");
    return response;
  }

  static WebGraphQlResponse signed(WebGraphQlResponse response, String tenant) {
    var signed = response.transform(builder -> builder.extensions(Map.of("servedFor", tenant)));
    signed.getResponseHeaders().set("content-language", "en-GB");
    return signed;
  }
}
