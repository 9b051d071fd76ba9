<!-- Queries for requests, orders, activities, observations and contracts. -->
<cases point="Extensions" section="2.2.23" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="Work_request_query">
    <query xsi:type="ext:Work_request_query"><Id>WR-1</Id></query>
    <values of="//Work_request/Id">WR-1</values>
    <query xsi:type="ext:Work_request_query"><Status>in work</Status></query>
    <values of="//Work_request/Id">WR-2</values>
    <query xsi:type="ext:Work_request_query"><Request_type>cost reduction</Request_type></query>
    <values of="//Work_request/Id">WR-1</values>
  </case>

  <case name="Work_order_query">
    <query xsi:type="ext:Work_order_query"><Id>WO-1</Id></query>
    <values of="//Work_order/Id">WO-1</values>
    <query xsi:type="ext:Work_order_query"><Work_order_type>test order</Work_order_type></query>
    <values of="//Work_order/Id">WO-2</values>
  </case>

  <case name="Activity_query">
    <query xsi:type="ext:Activity_query"><Id>ACT-1</Id></query>
    <values of="//Activity/Id">ACT-1</values>
    <query xsi:type="ext:Activity_query"><Status>planned</Status></query>
    <values of="//Activity/Id">ACT-2</values>
    <query xsi:type="ext:Activity_query"><Activity_type>design change</Activity_type></query>
    <values of="//Activity/Id">ACT-1</values>
  </case>

  <case name="Change_management_query from a request">
    <query xsi:type="ext:Work_request_query"><Next_query xsi:type="ext:Change_management_query"/><Id>WR-1</Id></query>
    <values of="//Work_order/Id">WO-1</values>
    <values of="//Activity/Id">ACT-1</values>
    <values of="id(//Activity_element/Element)/Id">A, B</values>
    <values of="//Item/Id">SPOKE</values>
  </case>

  <case name="Change_management_query from a version">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="ext:Change_management_query"/>
        <Id>A</Id>
      </Next_query>
      <Id>FRAME</Id>
    </query>
    <values of="//Work_request/Id">WR-2</values>
    <values of="//Work_order/Id">WO-2</values>
    <values of="//Activity/Id">ACT-2</values>
  </case>

  <case name="Observation_query">
    <connect><property name="extensions">true</property></connect>
    <query xsi:type="ext:Observation_query"><Id>OBS-1</Id></query>
    <values of="//Work_request/@xsi:type">ext:Observation</values>
    <values of="//ext:Name">Creaking under load</values>
    <query xsi:type="ext:Observation_query"/>
    <values of="//Work_request/Id">OBS-1, OBS-2</values>
  </case>

  <case name="Contract_query">
    <connect><property name="extensions">true</property></connect>
    <query xsi:type="ext:Contract_query"><Id>CON-2</Id></query>
    <values of="//Document/Contract_type">export license</values>
    <query xsi:type="ext:Contract_query"/>
    <values of="//Document/Document_id">CON-1, CON-2</values>
  </case>

  <case name="a session without extensions gets the base type">
    <connect><property name="extensions">false</property></connect>
    <query xsi:type="ext:Contract_query"><Id>CON-2</Id></query>
    <values of="//Document/Document_id">CON-2</values>
    <lacks>//Document/@xsi:type | //ext:*</lacks>
  </case>

  <case name="XPath sees extensions only in a session that asked for them">
    <connect><property name="extensions">true</property></connect>
    <query xsi:type="svc:X_path"><Expression>//Document[ext:Contract_type]</Expression></query>
    <values of="//Document/Document_id">CON-1, CON-2</values>
    <connect><property name="extensions">false</property></connect>
    <query xsi:type="svc:X_path"><Expression>//Document[ext:Contract_type]</Expression></query>
    <values of="//Document/Document_id"/>
  </case>
</cases>
