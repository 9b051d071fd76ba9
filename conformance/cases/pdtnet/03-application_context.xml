<!-- Application_context_query: contexts by domain and stage. -->
<cases point="PDTnet" section="3.11.3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="all contexts">
    <query xsi:type="svc:Application_context_query"/>
    <values of="//Application_context/Application_domain">electrical design, mechanical design, process planning</values>
  </case>

  <case name="Application_domain">
    <query xsi:type="svc:Application_context_query"><Application_domain>process planning</Application_domain></query>
    <values of="//Application_context/Application_domain">process planning</values>
  </case>

  <case name="Life_cycle_stage">
    <query xsi:type="svc:Application_context_query"><Life_cycle_stage>design</Life_cycle_stage></query>
    <values of="//Application_context/Application_domain">electrical design, mechanical design</values>
  </case>
</cases>
