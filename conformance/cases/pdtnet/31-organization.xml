<!-- Organization_query: organizations and their details. -->
<cases point="PDTnet" section="3.11.31" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="Id">
    <query xsi:type="svc:Organization_query"><Id>WORKS</Id></query>
    <values of="//Organization/Id">WORKS</values>
    <values of="id(//Postal_address)/Town">Utrecht</values>
  </case>

  <case name="Id_scope">
    <query xsi:type="svc:Organization_query"><Id>V-17</Id><Id_scope>WORKS</Id_scope></query>
    <holds>//Organization/Id = 'BEARINGS'</holds>
    <query xsi:type="svc:Organization_query"><Id>V-17</Id><Id_scope>LAB</Id_scope></query>
    <values of="//Organization/Id"/>
  </case>

  <case name="Organization_name">
    <query xsi:type="svc:Organization_query"><Organization_name>Test laboratory</Organization_name></query>
    <values of="//Organization/Id">LAB</values>
  </case>

  <case name="Organization_type">
    <query xsi:type="svc:Organization_query"><Organization_type>company</Organization_type></query>
    <values of="//Organization/Id">BEARINGS, WORKS</values>
  </case>
</cases>
