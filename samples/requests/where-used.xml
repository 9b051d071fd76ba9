<!-- The assemblies that use the bush directly. -->
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
               xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
               xmlns:svc="http://www.omg.org/PLMServices1.0/Services">
  <soap:Header>
    <svc:session_context>SESSION</svc:session_context>
  </soap:Header>
  <soap:Body>
    <op:query xmlns:op="http://omg.org/PLMServices1-0/PLM_connection#query">
      <query xsi:type="svc:Item_query">
        <Next_query xsi:type="svc:Item_version_query">
          <Next_query xsi:type="svc:Design_discipline_item_definition_query">
            <Next_query xsi:type="svc:Item_use_query"/>
          </Next_query>
        </Next_query>
        <Id>HW-123</Id>
      </query>
    </op:query>
  </soap:Body>
</soap:Envelope>
