<!-- Configuration_query: the options for which something is the solution. -->
<cases point="PDTnet" section="3.11.14" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the configurations of one solution">
    <query xsi:type="svc:Complex_product_query">
      <Next_query xsi:type="svc:Configuration_query"/>
      <Id>HUB-MOTOR</Id>
    </query>
    <values of="//Configuration/Configuration_type">design, usage</values>
    <values of="//Specification/Id">ASSISTED, HEAVY-DUTY</values>
    <values of="//Product_class/Id">CARGO</values>
  </case>

  <case name="Configuration_type">
    <query xsi:type="svc:Complex_product_query">
      <Next_query xsi:type="svc:Configuration_query"><Configuration_type>usage</Configuration_type></Next_query>
      <Id>HUB-MOTOR</Id>
    </query>
    <values of="//Configuration/Configuration_type">usage</values>
    <values of="//Specification/Id">ASSISTED</values>
  </case>

  <case name="Inheritance_type">
    <query xsi:type="svc:Complex_product_query">
      <Next_query xsi:type="svc:Configuration_query"><Inheritance_type>inherited</Inheritance_type></Next_query>
      <Id>HUB-MOTOR</Id>
    </query>
    <values of="//Configuration/Configuration_type">design</values>
  </case>
</cases>
