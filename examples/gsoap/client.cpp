// A PLM Services client with gSOAP. See ../README.md.
#include <iostream>

#include "PLM_USCOREconnection.nsmap"
#include "soapH.h"

int main(int, char **arguments) {
    soap context(SOAP_C_UTFSTRING);
    svc__ArrayOfPLM_USCOREproperty login;
    login.PLM_USCOREproperty = {soap_new_req_svc__PLM_USCOREproperty(&context, "user", "reader"),
                                soap_new_req_svc__PLM_USCOREproperty(&context, "password", "secret")};
    factory__get_USCOREconnectionResponse session;
    if (soap_call_factory__get_USCOREconnection(&context, nullptr, nullptr, &login, session)) return 1;

    auto in_session = [&] {
        context.header = soap_new_set_SOAP_ENV__Header(&context, session._response->Session_USCOREcontext);
        return &context;
    };
    query__queryResponse reply;
    auto find = [&](svc__Query &query) { return soap_call_query__query(in_session(), nullptr, nullptr, &query, reply); };

    int all_levels = -1;
    svc__Assembly_USCOREstructure_USCOREquery structure;
    structure.Maximum_USCORErecursion_USCOREnumber = &all_levels;
    svc__Design_USCOREdiscipline_USCOREitem_USCOREdefinition_USCOREquery definitions;
    definitions.Next_USCOREquery = {&structure};
    svc__Item_USCOREversion_USCOREquery versions;
    versions.Next_USCOREquery = {&definitions};
    std::string item_id = arguments[1], request_id = arguments[2];
    svc__Item_USCOREquery items;
    items.Id = &item_id;
    items.Next_USCOREquery = {&versions};
    if (find(items)) return 1;
    for (auto &group : reply._response->__union_PLM_USCOREcontainer) {
        if (group.__union_PLM_USCOREcontainer != SOAP_UNION__plm__union_PLM_USCOREcontainer_Item) continue;
        for (auto item : *group.union_PLM_USCOREcontainer.Item) {
            auto definition = item->Item_USCOREversion[0]->Design_USCOREdiscipline_USCOREitem_USCOREdefinition[0];
            auto &usages = definition->Item_USCOREdefinition_USCOREinstance_USCORErelationship;
            std::cout << item->Id << " uses " << usages.size() << "\n";
        }
    }

    ext__Work_USCORErequest_USCOREquery requests;
    requests.Id = &request_id;
    if (find(requests)) return 1;
    for (auto &group : reply._response->__union_PLM_USCOREcontainer) {
        if (group.__union_PLM_USCOREcontainer != SOAP_UNION__plm__union_PLM_USCOREcontainer_Work_USCORErequest) continue;
        for (auto request : *group.union_PLM_USCOREcontainer.Work_USCORErequest) {
            std::cout << "request " << request->Id << "\n";
        }
    }

    svc__Object_USCOREby_USCOREuid_USCOREquery missing;
    missing.uid = "no-such-uid";
    if (find(missing) != SOAP_FAULT) return 1;
    auto &fault = dynamic_cast<svc__Object_USCOREnot_USCOREexist_USCOREexception &>(*context.fault->detail->svc__Fault);
    std::cout << "no object " << fault.Object_USCOREuid << "\n";

    close__closeResponse closed;
    return soap_call_close__close(in_session(), nullptr, nullptr, closed);
}
