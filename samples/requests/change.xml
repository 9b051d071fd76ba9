<!-- Why the pawl has two versions: request, order and activity. -->
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
               xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
               xmlns:svc="http://www.omg.org/PLMServices1.0/Services"
               xmlns:ext="urn:plm-services:ext:1">
  <soap:Header>
    <svc:session_context>SESSION</svc:session_context>
  </soap:Header>
  <soap:Body>
    <op:query xmlns:op="http://omg.org/PLMServices1-0/PLM_connection#query">
      <query xsi:type="svc:Item_query">
        <Next_query xsi:type="ext:Change_management_query"/>
        <Id>HW-131</Id>
      </query>
    </op:query>
  </soap:Body>
</soap:Envelope>
