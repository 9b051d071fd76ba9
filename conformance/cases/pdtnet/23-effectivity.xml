<!-- Effectivity_query: the details of effectivities. Effectifity_context is how the WSDL spells it. -->
<cases point="PDTnet" section="3.11.23" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="Id">
    <query xsi:type="svc:Effectivity_query"><Id>EFF-2</Id></query>
    <values of="//Effectivity/Id">EFF-2</values>
    <values of="id(//Start_definition)/Date">2025-01-01</values>
    <values of="id(//Concerned_organization)/Id">BEARINGS</values>
  </case>

  <case name="Id_scope">
    <query xsi:type="svc:Effectivity_query"><Id>EFF-2</Id><Id_scope>BEARINGS</Id_scope></query>
    <values of="//Effectivity/Id">EFF-2</values>
    <query xsi:type="svc:Effectivity_query"><Id>EFF-2</Id><Id_scope>WORKS</Id_scope></query>
    <values of="//Effectivity/Id"/>
  </case>

  <case name="Effectifity_context">
    <query xsi:type="svc:Effectivity_query"><Effectifity_context>production</Effectifity_context></query>
    <values of="//Effectivity/Id">EFF-1, EFF-1</values>
  </case>
</cases>
