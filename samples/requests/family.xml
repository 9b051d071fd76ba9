<!-- The components of the winch family, their alternative solutions, and when each is chosen. -->
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
               xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
               xmlns:svc="http://www.omg.org/PLMServices1.0/Services">
  <soap:Header>
    <svc:session_context>SESSION</svc:session_context>
  </soap:Header>
  <soap:Body>
    <op:query xmlns:op="http://omg.org/PLMServices1-0/PLM_connection#query">
      <query xsi:type="svc:Product_class_query">
        <Next_query xsi:type="svc:Class_structure_query">
          <Next_query xsi:type="svc:Product_structure_query">
            <Next_query xsi:type="svc:Alternative_solution_query">
              <Next_query xsi:type="svc:Configuration_query"/>
            </Next_query>
          </Next_query>
          <Relation_type>realization</Relation_type>
        </Next_query>
        <Id>HW</Id>
      </query>
    </op:query>
  </soap:Body>
</soap:Envelope>
