package org.needletail.proxy.crossdomain;

import java.io.IOException;
import java.util.Map;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Handler;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code crossdomain}: serves {@code /crossdomain.xml}. */
public final class CrossDomain implements Handler {
    private final Handler next;
    private final String document;

    public CrossDomain(FilterContext context) {
        next = context.next();
        document = """
                <?xml version="1.0"?>
                <!DOCTYPE cross-domain-policy SYSTEM "http://www.adobe.com/xml/dtds/cross-domain-policy.dtd" >
                <cross-domain-policy>
                %s
                </cross-domain-policy>""".formatted(context.conf()
                .text("cross_domain_policy", "<allow-access-from domain=\"*\" secure=\"false\" />"));
        context.capabilities().claimPath("/crossdomain.xml");
        context.capabilities().announce("crossdomain", Map.of());
    }

    @Override
    public Response handle(Request request) throws IOException {
        return request.path().equals("/crossdomain.xml") && request.is("GET")
                ? Response.of(200, "application/xml", Text.encode(document))
                : next.handle(request);
    }
}
